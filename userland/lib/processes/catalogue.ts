/**
 * The programs on `PATH`, and a line about each: the `summary` of its `Usage`, found in the text of
 * its file. Nothing is run to get it, since a user's program may not know `--help`.
 */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { listFolder, readFile, stat, statIfExists } from "../files/files.ts";
import { compareNames } from "../files/path.ts";
import { byteText, fromByteText } from "../streams/byte_text.ts";
import { PROGRAM_ENDINGS, programFolders } from "./processes.ts";

const SUMMARY = /\bsummary: ?(["'`])((?:\\.|(?!\1).)*)\1/;
/** A program larger than this is not searched. */
const LARGEST_SEARCHED = 1024 * 1024;

/** The names of the programs, in order. */
export function allPrograms(): string[] {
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

/** What a program does, or "" if it does not say. */
export function summaryOf(file: string): string {
  if (stat(file).size > LARGEST_SEARCHED) return "";
  const literal = SUMMARY.exec(byteText(readFile(file)))?.[2] ?? "";
  return fromByteText(literal).replace(
    /\\(?:u([\da-f]{4})|x([\da-f]{2})|(.))/gi,
    (_, unit, byte, other) => {
      return other ?? String.fromCharCode(parseInt(unit ?? byte, 16));
    },
  );
}
