/** `help`: a line about each program, and the pages of the shell's built-ins. */
import { printable } from "../../kernel/abi/text.ts";
import { alignColumns } from "../lib/format/columns.ts";
import { allPrograms, summaryOf } from "../lib/processes/catalogue.ts";
import { findProgram } from "../lib/processes/processes.ts";
import { Failure } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";
import { MANUAL } from "./sh/builtins/manual.ts";

main(() => {
  const { operands } = parseArguments({
    summary: "List the programs, or explain a command of the shell's own",
    operands: "[NAME]...",
  });
  const rows: string[][] = [];
  const names = operands.length > 0 ? operands.filter((name) => !MANUAL.has(name)) : allPrograms();
  attemptEach(names, (name) => {
    const file = findProgram(name);
    if (file === undefined) throw new Failure(`${name}: no such program`);
    rows.push([printable(name), printable(summaryOf(file))]);
  });
  for (const line of alignColumns(rows, "<<")) print(line.trimEnd());
  for (const name of operands) if (MANUAL.has(name)) print(MANUAL.get(name));
  if (operands.length > 0) return;
  print(`\nIn the shell: ${[...MANUAL.keys()].join(" ")}`.replace(/(.{1,79})(?: |$)/g, "$1\n"));
  print("'man NAME' tells more. 'help | less' shows this a page at a time.");
});
