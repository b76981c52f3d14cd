/** The habit of filters: read each file that is named, or standard input if there is none. */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { Whence } from "../../../kernel/abi/syscalls.ts";
import { Failure } from "../program/errors.ts";
import { isSameFile, statOpen } from "../files/files.ts";
import { attemptEach } from "../program/program.ts";
import { type Reader, withInput } from "./reader.ts";
import * as sys from "../sys.ts";
import { stdout } from "./writer.ts";

/** Lends `use` each input in turn. One that fails is reported, and the rest are still read. */
export function eachInput(paths: string[], use: (input: Reader, path: string) => unknown): boolean {
  return attemptEach(paths.length > 0 ? paths : ["-"], (path) => {
    withInput(path, (input) => use(input, path));
  });
}

/** Passes over bytes of an input that has not been read yet, by seeking if it can. */
export function skipBytes(input: Reader, count: number): void {
  if (count === 0 || sys.seek(input.fd, count, Whence.CURRENT) >= 0) return;
  for (const _ of input.chunks(count));
}

/** Refuses an input that standard output adds to: `cat a >> a` would never reach the end. */
export function refuseOwnOutput(input: Reader): void {
  const output = statOpen(stdout);
  if (output.kind !== FileKind.FILE || !isSameFile(statOpen(input), output)) return;
  if (sys.seek(input.fd, 0, Whence.CURRENT) < output.size) {
    throw new Failure(`${input.name}: input file is output file`);
  }
}
