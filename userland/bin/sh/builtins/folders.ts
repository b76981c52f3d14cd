/** `cd` and `pwd`. The working folder is only a text: the kernel has none. */
import { Errno } from "../../../../kernel/abi/errno.ts";
import { FileKind, makeStat } from "../../../../kernel/abi/stat.ts";
import { checkFile, Failure } from "../../../lib/program/errors.ts";
import { realPath } from "../../../lib/files/files.ts";
import { join, normalize } from "../../../lib/files/path.ts";
import * as sys from "../../../lib/sys.ts";
import { Status } from "../jumps.ts";
import { outputLines } from "../state/io.ts";
import { setWorkingFolder, type Shell, workingFolder } from "../state/shell.ts";
import { splitFlags } from "./arguments.ts";

/** `cd [-L | -P [-e]] [FOLDER | -]`. Without `-P`, `..` goes back out of a symbolic link. */
export function cd(shell: Shell, args: string[]): number {
  const [flags, [operand, extra]] = splitFlags(args, "LPe");
  if (extra !== undefined) throw new Failure("too many arguments");
  const variable = operand === "-" ? "OLDPWD" : "HOME";
  const target = operand === undefined || operand === "-"
    ? shell.variables.value(variable)
    : operand;
  if (target === undefined) throw new Failure(`${variable} is not set`);
  const base = searchBases(shell, target).find((base) => statFolder(join(base, target)) === 0) ??
    "";
  const named = join(base, target) || ".";
  const path = /Pe*$/.test(flags) ? realPath(named) : normalize(sys.absolute(named));
  checkFile(statFolder(path), target);
  shell.variables.assign("OLDPWD", workingFolder(), true);
  shell.variables.assign("PWD", path, true);
  setWorkingFolder(path);
  return operand === "-" || base !== "" ? outputLines(shell, [path]) : Status.SUCCESS;
}

/** The folders of `CDPATH`, unless the target says where it starts. */
function searchBases({ variables }: Shell, target: string): string[] {
  return /^(\/|\.{0,2}(\/|$))/.test(target) ? [] : variables.value("CDPATH")?.split(":") ?? [];
}

function statFolder(path: string): number {
  const found = makeStat();
  return sys.stat(path, found) || (found.kind === FileKind.DIRECTORY ? 0 : -Errno.ENOTDIR);
}

/** `pwd [-L | -P]` */
export function pwd(shell: Shell, args: string[]): number {
  const [flags] = splitFlags(args, "LP");
  return outputLines(shell, [flags.endsWith("P") ? realPath(workingFolder()) : workingFolder()]);
}
