/** `cmp`. The status is 0 for the same, 1 for different and 2 for trouble. */
import { FileKind } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { statOpen } from "../lib/files/files.ts";
import { countNewlines } from "../lib/streams/lines.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main, warn } from "../lib/program/program.ts";
import { parseSize } from "../lib/format/quantities.ts";
import { openReader, stdin } from "../lib/streams/reader.ts";
import { print } from "../lib/streams/writer.ts";

const WORD = 4;

main(() => {
  const { options, operands: [firstPath = "", secondPath = "-"] } = parseArguments({
    summary: "Compare two files byte by byte",
    operands: "FILE [FILE]",
    count: [1, 2],
    options: {
      silent: ["s", "print nothing, and give only the status"],
      verbose: ["l", "list every difference, in octal"],
      bytes: ["n=COUNT", "compare no more than COUNT bytes"],
    },
  });
  const limit = options.bytes === undefined ? Infinity : parseSize(options.bytes, "count");
  const [first, second] = [firstPath, secondPath].map((path) =>
    path === "-" ? stdin : openReader(path)
  );
  if (first === second) return 0;
  const sizes = [first!, second!].map(statOpen)
    .map(({ kind, size }) => kind === FileKind.FILE ? size : Number.MAX_SAFE_INTEGER);
  const width = String(Math.min(limit, ...sizes)).length;

  let status = 0;
  let line = 1;
  let a: Uint8Array = new Uint8Array(0);
  let b = a;
  for (let done = 0; done < limit;) {
    if (a.length === 0) a = first!.read(limit - done);
    if (b.length === 0) b = second!.read(limit - done);
    const size = Math.min(a.length, b.length);
    if (size === 0) {
      if (a.length === b.length) break;
      if (!options.silent) warn(`EOF on ${a.length ? secondPath : firstPath} after byte ${done}`);
      return 1;
    }
    for (let at = mismatch(a, b, size); at < size; at++) {
      if (a[at] === b[at]) continue;
      if (options.silent) return 1;
      if (!options.verbose) {
        const place = `char ${done + at + 1}, line ${line + countNewlines(a, 0, at)}`;
        print(printable(`${firstPath} ${secondPath} differ: ${place}`));
        return 1;
      }
      print(`${String(done + at + 1).padStart(width)} ${octal(a[at]!)} ${octal(b[at]!)}`);
      status = 1;
    }
    line += countNewlines(a, 0, size);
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

function octal(byte: number): string {
  return byte.toString(8).padStart(3);
}
