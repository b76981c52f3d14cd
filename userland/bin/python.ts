/** `python`: CPython, whose module holds its standard library too. */
import { plainArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { launchOf, loadExtra } from "../wasi/extras/extra.ts";

main(() => {
  const args = plainArguments({
    summary: "Run Python 3",
    operands: "[OPTION]... [FILE [ARGUMENT]...]",
    notes: "-h lists Python's options. 'hornero install python', on the host, fetches it.",
  });
  return loadExtra("python").run(launchOf(["python", ...args]));
});
