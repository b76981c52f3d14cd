/** The conversions of `dd` that change bytes. Each takes the next part, or nothing at the end. */
import { foldCase } from "../../lib/streams/byte_text.ts";
import type { Plan } from "./operands.ts";

/** One conversion, over byte texts. It may hold some back for the next part. */
export type Conversion = (part: string | undefined) => string;

/** How many lines `conv=block` has cut short. */
export const cutShort = { lines: 0 };

/** The conversions that a plan asks for, in their order. */
export function conversionsOf({ has, record }: Plan): Conversion[] {
  const pad = (line: string) => {
    cutShort.lines += Number(line.length > record!);
    return line.slice(0, record).padEnd(record!);
  };
  const all: [unknown, () => Conversion][] = [
    [has("conv=swab"), () => byUnits(/[^]{2}/gy, (pair) => pair[1]! + pair[0], (odd) => odd)],
    [has("conv=lcase"), () => (part = "") => part.replace(/[A-Z]+/g, (run) => run.toLowerCase())],
    [has("conv=ucase"), () => (part = "") => foldCase(part)],
    [
      has("conv=block") && record,
      () => byUnits(/[^\n]*\n/gy, (line) => pad(line.slice(0, -1)), pad),
    ],
    [has("conv=unblock") && record, () => byUnits(new RegExp(`[^]{${record}}`, "gy"), trim, trim)],
  ];
  return all.filter(([wanted]) => wanted).map(([, make]) => make());
}

function trim(record: string): string {
  return `${record.replace(/(?<! ) +$/, "")}\n`;
}

function byUnits(
  unit: RegExp,
  change: (unit: string) => string,
  changeRest: (rest: string) => string,
): Conversion {
  let held = "";
  return (part) => {
    if (part === undefined) return held && changeRest(held);
    const units: string[] = (held += part).match(unit) ?? [];
    held = held.slice(units.reduce((size, { length }) => size + length, 0));
    return units.map(change).join("");
  };
}
