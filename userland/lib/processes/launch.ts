/** Running another command in a program's place, with the statuses that a shell would give. */
import { Errno } from "../../../kernel/abi/errno.ts";
import { FileError } from "../program/errors.ts";
import { runCommand } from "./processes.ts";
import { warn } from "../program/program.ts";
import * as sys from "../sys.ts";

/** A command that was found but could not be run. */
export const CANNOT_RUN = 126;
/** A command that was not found. */
export const NOT_FOUND = 127;

/** Like `runCommand`, but a command that cannot start is reported, and gives 126 or 127. */
export function launch(args: string[], options: Omit<sys.RunOptions, "args"> = {}): number {
  try {
    return runCommand(args, options);
  } catch (error) {
    if (!(error instanceof FileError) || error.path !== args[0]) throw error;
    warn(error.message);
    return error.errno === Errno.ENOENT ? NOT_FOUND : CANNOT_RUN;
  }
}
