/** `tr`, which works on bytes. */
import { escapedLetter } from "../lib/format/escapes.ts";
import { parseCount } from "../lib/format/quantities.ts";
import { characterClass } from "../lib/patterns/brackets.ts";
import { Failure, UsageError } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { fromByteText, toByteText } from "../lib/streams/byte_text.ts";
import { stdin } from "../lib/streams/reader.ts";
import { stdout } from "../lib/streams/writer.ts";

const BYTES = Array.from({ length: 256 }, (_, byte) => byte);
const MAX_REPEATS = 1_000_000;
const ONE = String.raw`\\[0-3]?[0-7]{1,2}|\\.|.`;
/** A class, a repeat such as `[x*3]`, `[=x=]`, or one byte or a range. */
const ITEM = String.raw`\[:(\w*):\]|\[(${ONE})\*(\w*)\]|\[=(${ONE})=\]|(${ONE})(?:-(${ONE}))?`;

main(() => {
  const { options, operands: [first = "", second] } = parseArguments({
    summary: "Replace or delete bytes",
    operands: "SET [SET]",
    count: [1, 2],
    options: {
      complement: ["cC", "use every byte that is not in the first set"],
      delete: ["d", "delete the bytes of the first set"],
      squeezeRepeats: ["s", "print a run of one byte of the last set once"],
      truncateSet1: ["t", "cut the first set to the length of the second"],
    },
    optionsFirst: true,
    notes: "A set has bytes, escapes such as \\n and \\012, ranges, and classes such as [:upper:].",
  });
  const twoSets = options.delete === options.squeezeRepeats;
  if (twoSets && second === undefined) throw new UsageError(`missing operand after '${first}'`);
  if (!twoSets && options.delete && second !== undefined) {
    throw new UsageError(`extra operand '${second}'`);
  }
  const listed = parseSet(first, undefined);
  const from = options.complement ? BYTES.filter((byte) => !listed.includes(byte)) : listed;
  const to = second === undefined ? from : parseSet(second, from.length);

  /** What each byte becomes, or -1 if it is deleted. */
  const map = Int16Array.from(BYTES);
  if (options.delete) {
    for (const byte of from) map[byte] = -1;
  } else {
    if (second !== undefined) checkClasses(second);
    if (options.truncateSet1) from.splice(to.length);
    if (from.length > 0 && to.length === 0) throw new Failure("the second set is empty");
    from.forEach((byte, i) => map[byte] = to[i] ?? to.at(-1)!);
  }
  const squeezed = new Uint8Array(BYTES.length);
  for (const byte of options.squeezeRepeats ? to : []) squeezed[byte] = 1;

  let last = -1;
  for (const chunk of stdin.chunks()) {
    const size = translate(chunk, map, squeezed, last);
    last = chunk[size - 1] ?? last;
    stdout.writeRange(chunk, 0, size);
  }
});

/** Works in place, and returns how many bytes are left. */
function translate(bytes: Uint8Array, map: Int16Array, squeezed: Uint8Array, last: number): number {
  let size = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = map[bytes[at]!]!;
    if (byte >= 0 && !(byte === last && squeezed[byte])) bytes[size++] = last = byte;
  }
  return size;
}

/** Only the cases have an order that one can translate into. */
function checkClasses(second: string): void {
  if (/\[:(?!upper:|lower:)\w+:\]|\[=.=\]/s.test(second)) {
    throw new Failure("the only classes that the second set may have are upper and lower");
  }
}

/** The bytes of a set, in order. One `[x*]` may fill it up to `length`, if it has one. */
function parseSet(spelling: string, length: number | undefined): number[] {
  const items = [...toByteText(spelling).matchAll(new RegExp(ITEM, "gs"))];
  const parts = items.map(([whole, name, repeated, times, same, low = same ?? "", high = low]) => {
    if (repeated !== undefined) {
      const size = parseCount(times || "0", "repeat count");
      const count = Math.min(times?.startsWith("0") ? parseInt(times, 8) : size, MAX_REPEATS);
      return count > 0 ? Array<number>(count).fill(byteOf(repeated)) : byteOf(repeated);
    }
    if (name === undefined) {
      if (byteOf(high) < byteOf(low)) {
        throw new Failure(`the range '${fromByteText(whole)}' runs backwards`);
      }
      return BYTES.slice(byteOf(low), byteOf(high) + 1);
    }
    if (characterClass(name) === undefined) throw new Failure(`invalid class '${name}'`);
    const members = new RegExp(`[${characterClass(name)}]`);
    return BYTES.filter((byte) => members.test(String.fromCharCode(byte)));
  });
  if (parts.filter((part) => !Array.isArray(part)).length > (length === undefined ? 0 : 1)) {
    throw new Failure("[x*] may come once, and only in the second set");
  }
  const missing = Math.max(0, (length ?? 0) - parts.filter(Array.isArray).flat().length);
  return parts.flatMap((part) => Array.isArray(part) ? part : Array<number>(missing).fill(part));
}

function byteOf(spelling: string): number {
  if (/^\\[0-7]/.test(spelling)) return parseInt(spelling.slice(1), 8);
  const unit = spelling.at(-1)!;
  return (spelling.length > 1 ? unit !== "e" && escapedLetter(unit) || unit : unit).charCodeAt(0);
}
