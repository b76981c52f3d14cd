/** `set`: the options and the positional parameters. */
import { Status } from "../jumps.ts";
import { outputLines } from "../state/io.ts";
import { takeOptions } from "../state/options.ts";
import type { Shell } from "../state/shell.ts";
import { describeVariables } from "./variables.ts";

const NAME_WIDTH = 16;

/** `set [-abCefhmnuvx] [-o NAME] [--] [PARAMETER]...`, where `+` turns an option off. */
export function set(shell: Shell, args: string[]): number {
  if (args.length === 0) {
    return outputLines(shell, describeVariables(shell, ({ value }) => value !== undefined));
  }
  if (args.length === 1 && (args[0] === "-o" || args[0] === "+o")) {
    const lines = Object.entries(shell.options).map(([name, isOn]) =>
      args[0] === "+o"
        ? `set ${isOn ? "-" : "+"}o ${name}`
        : name.padEnd(NAME_WIDTH) + (isOn ? "on" : "off")
    );
    return outputLines(shell, lines);
  }
  const { options, operands } = takeOptions(shell.options, args);
  shell.options = options;
  if (operands) shell.parameters = operands;
  return Status.SUCCESS;
}
