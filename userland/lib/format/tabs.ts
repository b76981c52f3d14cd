/** Tab stops, and the column that a terminal comes to. A character of UTF-8 takes one column. */
import { Failure } from "../program/errors.ts";
import * as sys from "../sys.ts";
import { parsePositive } from "./quantities.ts";

/** The next stop after a column, or `undefined` if there are no more. Columns count from 0. */
export type Stops = (column: number) => number | undefined;

const USUAL_TAB = 8;

/** The option that sets the stops. */
export const TABS_OPTION = {
  tabs: ["t=LIST", "a stop every N columns, not 8; or at N,N..., and then every /N or +N"],
} as const;

/** The stops that some lists give together. */
export function parseStops(lists: string[]): Stops {
  const words = lists.flatMap((list) => list.split(/[, \t]/)).filter(Boolean);
  const [, how, every] = /^([/+])(\d+)$/.exec(words.at(-1) ?? "") ?? [];
  const stops = words.slice(0, how ? -1 : undefined).map((word) => parsePositive(word, "tab stop"));
  if (stops.some((stop, i) => stop <= (stops[i - 1] ?? 0))) {
    throw new Failure("tab stops must rise");
  }
  const step = how ? Number(every) : stops.length <= 1 ? stops.pop() ?? USUAL_TAB : 0;
  const base = how === "+" ? stops.at(-1) ?? 0 : 0;
  return (column) =>
    stops.find((stop) => stop > column) ??
      (step ? column + step - (column - base) % step : undefined);
}

/** The arguments, with the old form `-4` or `-4,8` as `--tabs`. */
export function tabArguments(): string[] {
  return sys.args.slice(1).map((arg) => arg.replace(/^-(?=\d[\d,]*$)/, "--tabs="));
}

/** The column after one byte that is not a tab. */
export function columnAfter(column: number, unit: string): number {
  if (unit === "\b") return Math.max(column - 1, 0);
  return unit >= "\x80" && unit < "\xc0" ? column : column + 1;
}
