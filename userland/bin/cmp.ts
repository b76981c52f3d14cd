/** `cmp`. The status is 0 for the same, 1 for different and 2 for trouble. */
import { FileKind } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { statOpen } from "../lib/files/files.ts";
import { parseOffset } from "../lib/format/quantities.ts";
import { UsageError } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main, warn } from "../lib/program/program.ts";
import { visible } from "../lib/streams/byte_text.ts";
import { skipBytes } from "../lib/streams/inputs.ts";
import { countNewlines } from "../lib/streams/lines.ts";
import { NEWLINE, openReader, stdin } from "../lib/streams/reader.ts";
import { print } from "../lib/streams/writer.ts";

const WORD = 4;
const WIDEST_BYTE = "M-^X".length;

main(() => {
  const { options, operands: [firstPath = "", secondPath = "-", ...skips] } = parseArguments({
    summary: "Compare two files byte by byte",
    operands: "FILE [FILE [SKIP [SKIP]]]",
    count: [1, 4],
    options: {
      silent: ["s --quiet", "print nothing, and give only the status"],
      verbose: ["l", "list every difference, in octal"],
      printBytes: ["b", "show the bytes that differ"],
      ignoreInitial: ["i=SKIP[:SKIP]", "pass over the start of both, or of each"],
      bytes: ["n=COUNT", "compare no more than COUNT bytes"],
    },
  });
  const limit = options.bytes === undefined ? Infinity : parseOffset(options.bytes, "count");
  const [first, second] = [firstPath, secondPath].map((path) =>
    path === "-" ? stdin : openReader(path)
  );
  if (options.silent && options.verbose) throw new UsageError("give -l or -s");
  if (first === second) return 0;
  const starts = options.ignoreInitial?.split(":") ?? ["0"];
  const skipped = [first!, second!].map((input, i) =>
    skipBytes(input, parseOffset(skips[i] ?? starts[i] ?? starts[0]!, "count"))
  );
  const sizes = [first!, second!].map(statOpen)
    .map(({ kind, size }, i) =>
      kind === FileKind.FILE ? size - skipped[i]! : Number.MAX_SAFE_INTEGER
    );
  const width = String(Math.min(limit, ...sizes)).length;

  let status = 0;
  let line = 1;
  let lineEnded = false;
  let a: Uint8Array = new Uint8Array(0);
  let b = a;
  for (let done = 0; done < limit;) {
    if (a.length === 0) a = first!.read(limit - done);
    if (b.length === 0) b = second!.read(limit - done);
    const size = Math.min(a.length, b.length);
    if (size === 0) {
      if (a.length === b.length) break;
      const lines = options.verbose ? "" : lineEnded ? `, line ${line - 1}` : `, in line ${line}`;
      const where = done === 0 ? "which is empty" : `after byte ${done}${lines}`;
      if (!options.silent) warn(`EOF on ${a.length ? secondPath : firstPath} ${where}`);
      return 1;
    }
    for (let at = mismatch(a, b, size); at < size; at++) {
      if (a[at] === b[at]) continue;
      if (options.silent) return 1;
      if (!options.verbose) {
        const place = `${options.printBytes ? "byte" : "char"} ${done + at + 1}, line ${
          line + countNewlines(a, 0, at)
        }`;
        print(
          printable(
            `${firstPath} ${secondPath} differ: ${place}${
              options.printBytes ? ` is ${both(a[at]!, b[at]!, 0)}` : ""
            }`,
          ),
        );
        return 1;
      }
      print(
        `${String(done + at + 1).padStart(width)} ${
          options.printBytes
            ? both(a[at]!, b[at]!, WIDEST_BYTE)
            : `${octal(a[at]!)} ${octal(b[at]!)}`
        }`,
      );
      status = 1;
    }
    line += countNewlines(a, 0, size);
    lineEnded = a[size - 1] === NEWLINE;
    [a, b] = [a.subarray(size), b.subarray(size)];
    done += size;
  }
  return status;
}, 2);

/** A place before which the two agree, found a word at a time. */
function mismatch(a: Uint8Array, b: Uint8Array, size: number): number {
  const [x, y] = [new DataView(a.buffer, a.byteOffset), new DataView(b.buffer, b.byteOffset)];
  let at = 0;
  while (at + WORD <= size && x.getInt32(at, true) === y.getInt32(at, true)) at += WORD;
  return at;
}

function both(a: number, b: number, width: number): string {
  const [first, second] = [a, b].map((byte) => visible(String.fromCharCode(byte)));
  return `${octal(a)} ${first!.padEnd(width)} ${octal(b)} ${second}`;
}

function octal(byte: number): string {
  return byte.toString(8).padStart(3);
}
