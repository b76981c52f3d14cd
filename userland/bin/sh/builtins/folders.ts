/** `cd` and `pwd`. The working folder is only a text: the kernel has none. */
import { Errno } from "../../../../kernel/abi/errno.ts";
import { FileKind, makeStat } from "../../../../kernel/abi/stat.ts";
import { checkFile, Failure, FileError } from "../../../lib/program/errors.ts";
import { realPath } from "../../../lib/files/files.ts";
import { normalize } from "../../../lib/files/path.ts";
import * as sys from "../../../lib/sys.ts";
import { Status } from "../jumps.ts";
import { outputLines } from "../state/io.ts";
import { setWorkingFolder, type Shell, workingFolder } from "../state/shell.ts";
import { splitFlags } from "./arguments.ts";

/** `cd [-L | -P] [FOLDER | -]`. Without `-P`, `..` goes back out of a symbolic link. */
export function cd(shell: Shell, args: string[]): number {
  const [flags, [operand, extra]] = splitFlags(args, "LP");
  if (extra !== undefined) throw new Failure("too many arguments");
  const variable = operand === "-" ? "OLDPWD" : "HOME";
  const target = operand === undefined || operand === "-"
    ? shell.variables.value(variable)
    : operand;
  if (target === undefined) throw new Failure(`${variable} is not set`);
  const path = flags.endsWith("P") ? realPath(target) : normalize(sys.absolute(target || "."));
  const found = makeStat();
  checkFile(sys.stat(path, found), target);
  if (found.kind !== FileKind.DIRECTORY) throw new FileError(Errno.ENOTDIR, target);
  shell.variables.change("OLDPWD", { value: workingFolder(), exported: true });
  shell.variables.change("PWD", { value: path, exported: true });
  setWorkingFolder(path);
  return operand === "-" ? outputLines(shell, [path]) : Status.SUCCESS;
}

/** `pwd [-L | -P]` */
export function pwd(shell: Shell, args: string[]): number {
  const [flags] = splitFlags(args, "LP");
  return outputLines(shell, [flags.endsWith("P") ? realPath(workingFolder()) : workingFolder()]);
}
