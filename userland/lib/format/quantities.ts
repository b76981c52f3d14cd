/** Counts and sizes, as people type them and like to read them. */
import { Failure } from "../program/errors.ts";

const UNITS = "KMGTP";
const KIBI = 1024;
const KILO = 1000;
const BLOCK = 512;

/** A whole number that is not negative. `what` says in an error what it was meant to be. */
export function parseCount(text: string, what: string): number {
  if (!/^\+?\d+$/.test(text)) throw new Failure(`invalid ${what}: '${text}'`);
  return Number(text);
}

/** A count that may end in `K`, `M`, `G`… (powers of 1024), `kB`, `MB`… (of 1000), `b` or `c`. */
export function parseSize(text: string, what: string): number {
  const [, digits, small, unit, ending] = /^(\d+)(?:([bc])|([kmgKMGTP])(B|iB)?)?$/.exec(text) ?? [];
  if (digits === undefined) throw new Failure(`invalid ${what}: '${text}'`);
  if (unit === undefined) return Number(digits) * (small === "b" ? BLOCK : 1);
  return Number(digits) * (ending === "B" ? KILO : KIBI) ** (UNITS.indexOf(unit.toUpperCase()) + 1);
}

/** A size such as `1.5K` or `12M`, rounded up as GNU's `-h` does. */
export function humanSize(bytes: number): string {
  if (bytes < KIBI) return String(bytes);
  let unit = 0;
  let value = bytes / KIBI;
  for (; Math.ceil(value) >= KIBI && unit < UNITS.length - 1; value /= KIBI) unit++;
  const tenths = Math.ceil(value * 10) / 10;
  return (tenths < 10 ? tenths.toFixed(1) : Math.ceil(value)) + UNITS[unit]!;
}

/** A size in units of 1024 bytes, rounded up, or else as `humanSize` has it. */
export function diskUsage(bytes: number, human: boolean): string {
  return human ? humanSize(bytes) : String(Math.ceil(bytes / KIBI));
}
