/** `tail`. A file is searched from its end, so its size does not matter. */
import { FileKind } from "../../kernel/abi/stat.ts";
import { Whence } from "../../kernel/abi/syscalls.ts";
import { isSameFile, statIfExists, statOpen } from "../lib/files/files.ts";
import { parseCount, parseDuration } from "../lib/format/quantities.ts";
import { sleep } from "../lib/processes/processes.ts";
import { checkFile, Failure } from "../lib/program/errors.ts";
import { choose, parseArguments } from "../lib/program/options.ts";
import { attemptEach, main, warn } from "../lib/program/program.ts";
import {
  type Amount,
  EXCERPT_OPTIONS,
  excerptArguments,
  parseAmount,
  takeAllButEnd,
  takeStart,
  titler,
} from "../lib/streams/excerpts.ts";
import { skipBytes } from "../lib/streams/inputs.ts";
import { openReader, type Reader, stdin } from "../lib/streams/reader.ts";
import { stdout } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

const SEARCH_SIZE = 64 * 1024;
const FOLLOW_INTERVAL = "0.2";

const OPTIONS = {
  ...EXCERPT_OPTIONS,
  follow: ["f [=HOW]", "go on printing what is added; HOW is descriptor or name"],
  retry: ["", "wait for a file that is not there"],
  F: ["F", "the same as --follow=name --retry"],
  pid: ["=PID", "stop following when this process has ended"],
  sleepInterval: ["s=TIME", "look this often, not five times a second"],
} as const;

/** A file that is followed, or waited for. */
interface Followed {
  path: string;
  input?: Reader | undefined;
}

main(() => {
  const call = parseArguments({
    summary: "Print the end of files",
    operands: "[FILE]...",
    options: OPTIONS,
    notes: "With a COUNT such as +3, start at the third.",
  }, excerptArguments(/^(?:-(?=\d|l|b)|(\+))(\d*)([bcl]?)(f?)$/));
  const { options, operands } = call;
  const amount = parseAmount(call);
  const title = titler(call);
  const follows = options.F || options.follow !== undefined;
  const byName = options.F || choose(options.follow || "d", ["descriptor", "name"]) === "name";
  const retries = options.F || options.retry;
  const interval = parseDuration(options.sleepInterval ?? FOLLOW_INTERVAL);
  const pid = options.pid === undefined ? undefined : parseCount(options.pid, "pid");

  let followed: Followed[] = [];
  attemptEach(operands.length > 0 ? operands : ["-"], (path) => {
    const file: Followed = { path };
    if (follows && retries && path !== "-") followed.push(file);
    const input = path === "-" ? stdin : openReader(path);
    title(input);
    printEnd(input, amount);
    if (follows && statOpen(input).kind === FileKind.FILE) file.input = input;
    else if (input !== stdin) input.close();
    if (file.input && !followed.includes(file)) followed.push(file);
  });
  for (let alive = true; alive && followed.length > 0;) {
    alive = pid === undefined || sys.kill(pid, 0) === 0;
    if (alive) sleep(interval);
    for (const file of followed) {
      if (file.input) printAdded(file.input, title);
      if (file.input !== stdin && (byName || !file.input)) reopen(file);
    }
    followed = followed.filter(({ input }) => input || retries);
    if (followed.length === 0) throw new Failure("no file is left to follow");
  }
});

function printEnd(input: Reader, amount: Amount): void {
  const file = statOpen(input);
  // The files of /proc do not know their size.
  const sized = file.size > 0 &&
    (file.kind === FileKind.FILE || file.kind === FileKind.BLOCK_DEVICE);
  if (amount.sign === "+") {
    const count = Math.max(amount.count - 1, 0);
    if (amount.inLines) stdout.write(takeStart(input, { ...amount, count }, () => {}));
    else skipBytes(input, count);
  } else if (sized) {
    const first = checkFile(sys.seek(input.fd, 0, Whence.CURRENT), input.name);
    const start = amount.inLines
      ? findLastLines(input, file.size, amount)
      : file.size - amount.count;
    checkFile(sys.seek(input.fd, Math.max(first, start)), input.name);
  } else return takeAllButEnd(input, amount, () => {}).forEach((bytes) => stdout.write(bytes));
  for (const chunk of input.chunks()) stdout.write(chunk);
}

/** Where the last `count` lines start. The file's last byte ends a line, whatever it is. */
function findLastLines({ fd, name }: Reader, size: number, { count, newline }: Amount): number {
  if (count === 0) return size;
  const buffer = new Uint8Array(Math.min(size, SEARCH_SIZE));
  for (let end = size - 1; end > 0; end -= buffer.length) {
    const start = Math.max(0, end - buffer.length);
    let at = checkFile(sys.read(fd, buffer.subarray(0, end - start), start), name);
    while (at-- > 0) if (buffer[at] === newline && --count === 0) return start + at + 1;
  }
  return 0;
}

function printAdded(input: Reader, title: (input: Reader) => void): void {
  const { kind, size } = statOpen(input);
  if (kind === FileKind.FILE && size < sys.seek(input.fd, 0, Whence.CURRENT)) {
    warn(`${input.name}: file truncated`);
    checkFile(sys.seek(input.fd, 0), input.name);
  }
  for (const chunk of input.chunks()) {
    title(input);
    stdout.write(chunk);
  }
}

/** Takes up whatever file now has the name. */
function reopen(file: Followed): void {
  const named = statIfExists(file.path);
  if (
    file.input ? named && isSameFile(named, statOpen(file.input)) : named?.kind !== FileKind.FILE
  ) {
    return;
  }
  file.input?.close();
  file.input = named?.kind === FileKind.FILE ? openReader(file.path) : undefined;
  warn(`${file.path}: ${file.input ? "following the new file" : "has gone"}`);
}
