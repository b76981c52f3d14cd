/** The lines that have been typed. They are kept in memory, so that typing never writes a disk. */

const MAX_LINES = 1000;

/** The lines, oldest first. */
export const typedLines: string[] = [];

/** Adds a line, unless it is blank or the same as the last. */
export function remember(line: string): void {
  if (line.trim() === "" || line === typedLines.at(-1)) return;
  if (typedLines.push(line) > MAX_LINES) typedLines.shift();
}
