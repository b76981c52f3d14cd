/** Times as text. The machine keeps UTC, and shows the zone that `TZ` names. */
import { Clock } from "../../../kernel/abi/syscalls.ts";
import { chooseFrom } from "../program/options.ts";
import * as sys from "../sys.ts";
import { midnight, spellOffset, type Zone, zoneOf } from "./zones.ts";

/** Nanoseconds, which is what every time here is counted in. */
export const SECOND = 1_000_000_000n;
/** Likewise. */
export const DAY = 86_400_000_000_000n;
const DAY_SECONDS = 86_400;
const WEEK = 7;
const THURSDAY = 4;
const FRACTION_DIGITS = 9;

/** The names of the days, with spaces between. */
export const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday";
/** Likewise. */
export const MONTHS =
  "January February March April May June July August September October November December";
const SHORTHANDS: Record<string, string> = {
  c: "%a %b %e %T %Y",
  D: "%m/%d/%y",
  F: "%Y-%m-%d",
  h: "%b",
  n: "\n",
  r: "%I:%M:%S %p",
  R: "%H:%M",
  t: "\t",
  T: "%H:%M:%S",
  x: "%D",
  X: "%T",
};

/** The time now. */
export function now(): bigint {
  return BigInt(Math.round(sys.clock(Clock.REAL) * 1000)) * 1000n;
}

/** A time's whole seconds, and the nanoseconds after them. */
export function splitTime(time: bigint): [seconds: number, fraction: bigint] {
  const fraction = (time % SECOND + SECOND) % SECOND;
  return [Number((time - fraction) / SECOND), fraction];
}

/**
 * A time in the manner of GNU's `strftime`. After the `%`, `-` drops padding, `_` or `0` picks it,
 * `^` gives capitals, `#` the other case, and a number the width.
 */
export function formatTime(format: string, time: bigint, inZone: Zone = zoneOf()): string {
  const [seconds, fraction] = splitTime(time);
  const zone = inZone(seconds);
  const date = new Date((seconds + zone.offset) * 1000);
  const field = /%([-_0+^#]*)(\d{0,4})[EO]?(:{1,3}(?=z))?(.)/gs;
  return format.replace(field, (whole, flags: string, digits, colons = "", letter: string) => {
    const pad = (text: string, width: number, usual: string) => {
      const flag = flags.replace(/[#^]/g, "").at(-1);
      const fill = flag === "_" ? " " : flag ? "0" : usual;
      const padded = text.padStart(flag === "-" ? 0 : Number(digits) || width, fill);
      return padded.replace(/^(0+)([-+])/, "$2$1");
    };
    const number = letter === "s" ? [seconds, 1] as const : numberOf(letter, date);
    if (number && flags.includes("+") && "CGY".includes(letter) && digits > number[1]) {
      return pad(`+${number[0]}`, 0, "0");
    }
    if (number) return pad(String(number[0]), number[1], "ekl".includes(letter) ? " " : "0");
    if (letter === "N") {
      const all = String(fraction).padStart(FRACTION_DIGITS, "0");
      return all.padEnd(digits, "0").slice(0, digits || undefined);
    }
    if (letter === "z") {
      const spelled = spellOffset(zone.offset);
      const short = spelled.replace(/:\d\d$/, "");
      const text = [short.replace(":", ""), short, spelled, spelled.replace(/(:00)+$/, "")];
      return pad(
        text[colons.length]!.replace(/(?<=^.)0+(?=\d)/, ""),
        text[colons.length]!.length,
        "0",
      );
    }
    const word = letter in SHORTHANDS
      ? formatTime(SHORTHANDS[letter]!, time, inZone)
      : letter === "Z"
      ? zone.name()
      : wordOf(letter, date);
    if (word === undefined) return whole;
    if (flags.includes("#") && "pZ".includes(letter)) return pad(word.toLowerCase(), 0, " ");
    return pad(/[#^]/.test(flags) && letter !== "P" ? word.toUpperCase() : word, 0, " ");
  });
}

/** The format of a style such as `long-iso` or `+%F`, as `ls` and `du` take them. */
export function timeStyle(style: string, iso: string): string {
  if (style.startsWith("+")) return style.slice(1);
  return chooseFrom(style, { "full-iso": "%F %T.%N %z", "long-iso": "%F %R", iso });
}

function numberOf(letter: string, date: Date): [value: number, width: number] | undefined {
  const [year, hour, weekday] = [date.getUTCFullYear(), date.getUTCHours(), date.getUTCDay()];
  // An ISO week belongs to the year that has its Thursday.
  const thursday = () => new Date(+date + (THURSDAY - (weekday || WEEK)) * DAY_SECONDS * 1000);
  const weekFrom = (first: number) =>
    Math.floor((dayOfYear(date) + WEEK - (weekday + WEEK - first) % WEEK) / WEEK);
  const numbers: Record<string, () => [number, number]> = {
    C: () => [Math.floor(year / 100), 2],
    d: () => [date.getUTCDate(), 2],
    e: () => [date.getUTCDate(), 2],
    g: () => [thursday().getUTCFullYear() % 100, 2],
    G: () => [thursday().getUTCFullYear(), 4],
    H: () => [hour, 2],
    I: () => [hour % 12 || 12, 2],
    j: () => [dayOfYear(date) + 1, 3],
    k: () => [hour, 2],
    l: () => [hour % 12 || 12, 2],
    m: () => [date.getUTCMonth() + 1, 2],
    M: () => [date.getUTCMinutes(), 2],
    q: () => [Math.floor(date.getUTCMonth() / 3) + 1, 1],
    S: () => [date.getUTCSeconds(), 2],
    u: () => [weekday || WEEK, 1],
    U: () => [weekFrom(0), 2],
    V: () => [Math.floor(dayOfYear(thursday()) / WEEK) + 1, 2],
    w: () => [weekday, 1],
    W: () => [weekFrom(1), 2],
    y: () => [year % 100, 2],
    Y: () => [year, 4],
  };
  return numbers[letter]?.();
}

function wordOf(letter: string, date: Date): string | undefined {
  const [day, month] = [DAYS.split(" ")[date.getUTCDay()], MONTHS.split(" ")[date.getUTCMonth()]];
  const half = date.getUTCHours() < 12 ? "am" : "pm";
  const words = { a: day?.slice(0, 3), A: day, b: month?.slice(0, 3), B: month };
  return { ...words, "p": half.toUpperCase(), "P": half, "%": "%" }[letter];
}

/** From 0. */
function dayOfYear(date: Date): number {
  return Math.floor((+date / 1000 - midnight(date.getUTCFullYear(), 1, 1)) / DAY_SECONDS);
}
