/** `env`. */
import { launch } from "../lib/processes/launch.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";
import { print } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Print the environment, or run a command in a changed one",
    operands: "[NAME=VALUE]... [COMMAND [ARGUMENT]...]",
    options: {
      ignoreEnvironment: ["i", "start with no variables"],
      unset: ["u=NAME", "remove a variable"],
    },
    optionsFirst: true,
  });
  const environment = sys.environment;
  const folder = environment.get("PWD");
  if (options.ignoreEnvironment) environment.clear();
  for (const [key, name] of given) if (key === "unset") environment.delete(name);
  while (operands[0]?.includes("=")) {
    const [name = "", value = ""] = operands.shift()!.split(/=(.*)/s);
    environment.set(name, value);
  }
  if (operands.length === 0) return environment.forEach((value, name) => print(`${name}=${value}`));
  // `PWD` is the current folder, which a command keeps whatever becomes of its environment.
  if (folder !== undefined && !environment.has("PWD")) environment.set("PWD", folder);
  return launch(operands);
}, 125);
