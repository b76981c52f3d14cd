/** Programs that are also built in, because scripts call them so often. The work is the library's. */
import { echo as echoText } from "../../../lib/commands/echo.ts";
import { type Outcome, printf as format } from "../../../lib/commands/printf.ts";
import { evaluateBracket, evaluateTest, type FileFor } from "../../../lib/commands/test.ts";
import { Status } from "../jumps.ts";
import { descriptorNamed } from "../process/descriptors.ts";
import { output } from "../state/io.ts";
import { STANDARD_PATH } from "../state/programs.ts";
import type { Shell } from "../state/shell.ts";

/** `echo [-neE] [TEXT]...` */
export function echo(shell: Shell, args: string[]): number {
  return output(shell, echoText(args));
}

/** `printf FORMAT [VALUE]...` */
export function printf(shell: Shell, args: string[]): number {
  return report(shell, "printf", format(args));
}

/** `test EXPRESSION` */
export function test(shell: Shell, args: string[]): number {
  return evaluateTest(args, filesOf(shell)) ? Status.SUCCESS : Status.FAILURE;
}

/** `[ EXPRESSION ]` */
export function bracket(shell: Shell, args: string[]): number {
  return evaluateBracket(args, filesOf(shell)) ? Status.SUCCESS : Status.FAILURE;
}

function filesOf({ descriptors }: Shell): FileFor {
  return (path) => {
    // Scripts look along `PATH` for a command's bare name, and only `/bin` has that without `.pso`.
    if (path.startsWith(`${STANDARD_PATH}/`)) return `/bin${path.slice(STANDARD_PATH.length)}`;
    const fd = descriptorNamed(path);
    return fd === undefined ? path : descriptors.real(fd);
  };
}

/** Writes out what the library made of a call, and gives the status. */
export function report(shell: Shell, name: string, { text, problems, isMisuse }: Outcome): number {
  const status = output(shell, text);
  for (const problem of problems) shell.complain(`${name}: ${problem}`);
  return isMisuse ? Status.MISUSE : problems.length > 0 ? Status.FAILURE : status;
}
