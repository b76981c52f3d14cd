/** The habit of filters: read each file that is named, or standard input if there is none. */
import { FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import { Whence } from "../../../kernel/abi/syscalls.ts";
import { decodeText } from "../../../kernel/abi/text.ts";
import { isSameFile, statOpen } from "../files/files.ts";
import { checkFile, Failure, UsageError } from "../program/errors.ts";
import { attemptEach } from "../program/program.ts";
import * as sys from "../sys.ts";
import { type Reader, withInput } from "./reader.ts";
import { stdout } from "./writer.ts";

/** Lends `use` each input in turn. One that fails is reported, and the rest are still read. */
export function eachInput(paths: string[], use: (input: Reader, path: string) => unknown): boolean {
  return attemptEach(paths.length > 0 ? paths : ["-"], (path) => {
    withInput(path, (input) => use(input, path));
  });
}

/** Passes over bytes of an input that has not been read yet, and says how many there were. */
export function skipBytes(input: Reader, count: number): number {
  const start = count === 0 ? -1 : sys.seek(input.fd, 0, Whence.CURRENT);
  // A device such as /zero, or a file of /proc, does not know its size.
  const size = start < 0 ? 0 : statOpen(input).size;
  if (size > 0) {
    return checkFile(
      sys.seek(input.fd, Math.min(start + count, Math.max(size, start))),
      input.name,
    ) - start;
  }
  return input.chunks(count).reduce((skipped, { length }) => skipped + length, 0);
}

let output: Stat | undefined;

/**
 * Refuses an input that standard output adds to: `cat a >> a` would never reach the end. Its
 * `inode`, where a listing has given that, saves a look at most files.
 */
export function refuseOwnOutput(input: Reader, inode?: number): void {
  output ??= statOpen(stdout);
  if (output.kind !== FileKind.FILE || (inode ?? output.inode) !== output.inode) return;
  const file = statOpen(input);
  if (isSameFile(file, output) && sys.seek(input.fd, 0, Whence.CURRENT) < file.size) {
    throw new Failure(`${input.name}: input file is output file`);
  }
}

/** The option of the programs that take more names than a command line holds. */
export const NAMES_OPTION = {
  files0From: ["=FILE", "take the names from FILE, each ended by a NUL"],
} as const;

/** The names that `NAMES_OPTION` lists, or else the operands, or else `usual`. */
export function namesOf(list: string | undefined, operands: string[], usual: string): string[] {
  if (list === undefined) return operands.length > 0 ? operands : [usual];
  if (operands.length > 0) throw new UsageError(`extra operand '${operands[0]}'`);
  const names = decodeText(withInput(list, (input) => input.readAll())).split("\0");
  return names.at(-1) === "" ? names.slice(0, -1) : names;
}
