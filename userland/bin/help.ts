/**
 * `help`. A program's line is the `summary` of its `Usage`, found in the text of its file.
 * Nothing is run to get it, since a user's program may not know `--help`.
 */
import { FileKind } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { byteText, fromByteText } from "../lib/streams/byte_text.ts";
import { alignColumns } from "../lib/format/columns.ts";
import { Failure } from "../lib/program/errors.ts";
import { listFolder, readFile, stat, statIfExists } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { compareNames } from "../lib/files/path.ts";
import { findProgram, PROGRAM_ENDINGS, programFolders } from "../lib/processes/processes.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";

const SUMMARY = /\bsummary: ?(["'`])((?:\\.|(?!\1).)*)\1/;
/** A program larger than this is not searched. */
const LARGEST_SEARCHED = 1024 * 1024;

main(() => {
  const { operands } = parseArguments({
    summary: "List the programs, with a line about each",
    operands: "[NAME]...",
  });
  const rows: string[][] = [];
  attemptEach(operands.length > 0 ? operands : allPrograms(), (name) => {
    const file = findProgram(name);
    if (file === undefined) throw new Failure(`${name}: no such program`);
    rows.push([printable(name), printable(summaryOf(file))]);
  });
  for (const line of alignColumns(rows, "<<")) print(line.trimEnd());
  if (operands.length === 0) {
    print("\nNAME --help tells more. 'help | less' shows this a page at a time.");
  }
});

function allPrograms(): string[] {
  const names = programFolders()
    .filter((folder) => statIfExists(folder)?.kind === FileKind.DIRECTORY)
    .flatMap((folder) => listFolder(folder))
    .filter(({ kind }) => kind !== FileKind.DIRECTORY)
    .flatMap(({ name }) => {
      const ending = PROGRAM_ENDINGS.find((ending) => name.endsWith(ending));
      return ending ? [name.slice(0, -ending.length)] : [];
    });
  return [...new Set(names)].sort(compareNames);
}

function summaryOf(file: string): string {
  if (stat(file).size > LARGEST_SEARCHED) return "";
  const literal = SUMMARY.exec(byteText(readFile(file)))?.[2] ?? "";
  return fromByteText(literal).replace(
    /\\(?:u([\da-f]{4})|x([\da-f]{2})|(.))/gi,
    (_, unit, byte, other) => {
      return other ?? String.fromCharCode(parseInt(unit ?? byte, 16));
    },
  );
}
