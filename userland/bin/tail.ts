/** `tail`. A file is searched from its end, so its size does not matter. */
import { FileKind } from "../../kernel/abi/stat.ts";
import { Whence } from "../../kernel/abi/syscalls.ts";
import { checkFile, UsageError } from "../lib/program/errors.ts";
import {
  eachTitledInput,
  EXCERPT_OPTIONS,
  excerptArguments,
  parseAmount,
  takeAllButEnd,
  takeStart,
} from "../lib/streams/excerpts.ts";
import { statOpen } from "../lib/files/files.ts";
import { skipBytes } from "../lib/streams/inputs.ts";
import { parseArguments } from "../lib/program/options.ts";
import { sleep } from "../lib/processes/processes.ts";
import { main, warn } from "../lib/program/program.ts";
import { NEWLINE, type Reader } from "../lib/streams/reader.ts";
import * as sys from "../lib/sys.ts";
import { stdout } from "../lib/streams/writer.ts";

const SEARCH_SIZE = 64 * 1024;
const FOLLOW_INTERVAL_MS = 200;

main(() => {
  const call = parseArguments({
    summary: "Print the end of files",
    operands: "[FILE]...",
    options: { ...EXCERPT_OPTIONS, follow: ["f", "go on printing what is added to one file"] },
    notes: "With a COUNT such as +3, start at the third.",
  }, excerptArguments());
  const amount = parseAmount(call);
  if (call.options.follow && call.operands.length > 1) throw new UsageError("-f takes one file");
  eachTitledInput(call, (input) => {
    const file = statOpen(input);
    // The files of /proc do not know their size.
    const sized = file.size > 0 &&
      (file.kind === FileKind.FILE || file.kind === FileKind.BLOCK_DEVICE);
    if (amount.sign === "+") {
      const count = Math.max(amount.count - 1, 0);
      if (amount.inLines) stdout.write(takeStart(input, { ...amount, count }, () => {}));
      else skipBytes(input, count);
      copyRest(input);
    } else if (sized) {
      const first = checkFile(sys.seek(input.fd, 0, Whence.CURRENT), input.name);
      const start = amount.inLines
        ? findLastLines(input, file.size, amount.count)
        : file.size - amount.count;
      checkFile(sys.seek(input.fd, Math.max(first, start)), input.name);
      copyRest(input);
    } else for (const bytes of takeAllButEnd(input, amount, () => {})) stdout.write(bytes);
    if (call.options.follow && file.kind === FileKind.FILE) follow(input);
  });
});

function copyRest(input: Reader): void {
  for (const chunk of input.chunks()) stdout.write(chunk);
}

/** Where the last `count` lines start. The file's last byte ends a line, whatever it is. */
function findLastLines({ fd, name }: Reader, size: number, count: number): number {
  if (count === 0) return size;
  const buffer = new Uint8Array(Math.min(size, SEARCH_SIZE));
  for (let end = size - 1; end > 0; end -= buffer.length) {
    const start = Math.max(0, end - buffer.length);
    let at = checkFile(sys.read(fd, buffer.subarray(0, end - start), start), name);
    while (at-- > 0) if (buffer[at] === NEWLINE && --count === 0) return start + at + 1;
  }
  return 0;
}

function follow(input: Reader): never {
  for (;;) {
    sleep(FOLLOW_INTERVAL_MS);
    if (statOpen(input).size < sys.seek(input.fd, 0, Whence.CURRENT)) {
      warn(`${input.name}: file truncated`);
      checkFile(sys.seek(input.fd, 0), input.name);
    }
    copyRest(input);
  }
}
