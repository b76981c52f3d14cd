/** Programs that are also built in, because scripts call them so often. The work is the library's. */
import { echo as echoText } from "../../../lib/commands/echo.ts";
import { Failure } from "../../../lib/program/errors.ts";
import { type Outcome, printf as format } from "../../../lib/commands/printf.ts";
import { evaluateTest } from "../../../lib/commands/test.ts";
import { Status } from "../jumps.ts";
import { output } from "../state/io.ts";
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
export function test(_shell: Shell, args: string[]): number {
  return evaluateTest(args) ? Status.SUCCESS : Status.FAILURE;
}

/** `[ EXPRESSION ]` */
export function bracket(shell: Shell, args: string[]): number {
  if (args.at(-1) !== "]") throw new Failure("missing ]");
  return test(shell, args.slice(0, -1));
}

/** Writes out what the library made of a call, and gives the status. */
export function report(shell: Shell, name: string, { text, problems }: Outcome): number {
  const status = output(shell, text);
  for (const problem of problems) shell.complain(`${name}: ${problem}`);
  return problems.length > 0 ? Status.FAILURE : status;
}
