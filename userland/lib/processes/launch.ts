/** Running another command in a program's place, with the statuses that a shell would give. */
import { check, Errno } from "../../../kernel/abi/errno.ts";
import { FileError } from "../program/errors.ts";
import { exit, warn } from "../program/program.ts";
import * as sys from "../sys.ts";
import { startCommand } from "./processes.ts";

/** A command that was found but could not be run. */
export const CANNOT_RUN = 126;
/** A command that was not found. */
export const NOT_FOUND = 127;

/** Like `runCommand`, but a command that cannot start is reported, and ends the program. */
export function launch(args: string[], options: Omit<sys.RunOptions, "args"> = {}): number {
  return check(sys.wait(startOrExit(args, options)));
}

/** Like `startCommand`, but a command that cannot start is reported, and gives 126 or 127. */
export function startOrExit(args: string[], options: Omit<sys.RunOptions, "args"> = {}): number {
  try {
    return startCommand(args, options);
  } catch (error) {
    if (!(error instanceof FileError) || error.path !== args[0]) throw error;
    warn(error.message);
    return exit(error.errno === Errno.ENOENT ? NOT_FOUND : CANNOT_RUN);
  }
}
