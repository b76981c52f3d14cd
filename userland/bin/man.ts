/** `man`. A program's page is its own `--help`, so the two can never disagree. */
import { check } from "../../kernel/abi/errno.ts";
import { encodeText, printable } from "../../kernel/abi/text.ts";
import { alignColumns } from "../lib/format/columns.ts";
import { allPrograms, summaryOf } from "../lib/processes/catalogue.ts";
import { findProgram, runCommand, startCommand } from "../lib/processes/processes.ts";
import { Failure } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { isTerminal, print, writeAll } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";
import { MANUAL } from "./sh/builtins/manual.ts";

/** The status with which other systems' `man` says that it found nothing. */
const NOT_FOUND = 16;

main(() => {
  const { options, operands } = parseArguments({
    summary: "Explain a program, or a command of the shell's own",
    operands: "[1] NAME...",
    count: [1],
    options: { apropos: ["k", "list the commands whose names or summaries hold a word"] },
    notes: "At a terminal, a long page is shown by less.",
  });
  if (options.apropos) return search(operands);
  // Every page is in section 1.
  const names = operands.length > 1 && /^1p?$/.test(operands[0]!) ? operands.slice(1) : operands;
  return withPager((fd) => attemptEach(names, (name) => show(name, fd))) ? 0 : NOT_FOUND;
});

function show(name: string, fd: number): void {
  const pages = name === "sh" ? ["", ...MANUAL.values()] : [MANUAL.get(name) ?? []].flat();
  if (!MANUAL.has(name)) {
    const file = findProgram(name);
    // One that has no summary may take `--help` for work to do.
    if (file === undefined || summaryOf(file) === "") throw new Failure(`${name}: no manual page`);
    runCommand([name, "--help"], { descriptors: [-1, fd, 2] });
  }
  if (pages.length > 0) writeAll(fd, encodeText(`${pages.join("\n\n")}\n`), "standard output");
}

function withPager<T>(write: (fd: number) => T): T {
  if (!isTerminal(1) || findProgram("less") === undefined) return write(1);
  const ends: [number, number] = [-1, -1];
  check(sys.pipe(ends));
  const pager = startCommand(["less", "-F"], { descriptors: [ends[0], 1, 2] });
  sys.close(ends[0]);
  try {
    return write(ends[1]);
  } finally {
    sys.close(ends[1]);
    sys.wait(pager);
  }
}

function search(words: string[]): number {
  const rows = [
    ...allPrograms().map((name) => [name, summaryOf(findProgram(name)!)]),
    ...Array.from(MANUAL, ([name, page]) => [name, page.split("\n")[1]!]),
  ].filter((row) => words.some((word) => row.join(" ").toLowerCase().includes(word.toLowerCase())));
  for (const line of alignColumns(rows.map((row) => row.map(printable)), "<<")) {
    print(line.trimEnd());
  }
  return rows.length > 0 ? 0 : NOT_FOUND;
}
