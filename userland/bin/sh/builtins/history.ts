/** `history`: the lines typed at this shell's prompt. */
import { cellByCell } from "../../../lib/terminal/terminal.ts";
import { typedLines } from "../prompt/history.ts";
import { outputLines } from "../state/io.ts";
import type { Shell } from "../state/shell.ts";
import { wholeNumber } from "./arguments.ts";

const NUMBER_WIDTH = 5;

/** `history [COUNT]` */
export function history(shell: Shell, [count]: string[]): number {
  const lines = typedLines.map((line, index) =>
    `${String(index + 1).padStart(NUMBER_WIDTH)}  ${cellByCell(line)}`
  );
  return outputLines(shell, lines.slice(Math.max(0, lines.length - wholeNumber(count, Infinity))));
}
