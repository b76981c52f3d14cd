/** What the `image` commands print: results on standard output, all else on standard error. */
import { onHost } from "../../host/errors.ts";
import { writeAll } from "../../host/files.ts";
import { stdout } from "../../host/standard_streams.ts";
import { encodeText, printable } from "../../kernel/abi/text.ts";

const UNITS = ["B", "KiB", "MiB", "GiB", "TiB"];
const UNIT_STEP = 1024;

/** Prints lines. They may hold names from an image, so nothing in them can control the terminal. */
export function print(lines: string[]): void {
  const text = lines.map((line) => `${printable(line)}\n`).join("");
  onHost("standard output", () => writeAll(stdout, encodeText(text)));
}

/** Prints a value as JSON, in which every name survives. */
export function printJson(value: unknown): void {
  const escape = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  print(JSON.stringify(value, null, 2).replace(/[\x7f-\x9f]/g, escape).split("\n"));
}

/** Tells the user something that is not a result. */
export function warn(message: string): void {
  console.error("hornero:", printable(message));
}

/** A size as people read it, such as `1.4 MiB`. */
export function formatSize(bytes: number): string {
  let unit = 0;
  for (; bytes >= UNIT_STEP && unit < UNITS.length - 1; unit++) bytes /= UNIT_STEP;
  return `${Number(bytes.toFixed(1))} ${UNITS[unit]}`;
}
