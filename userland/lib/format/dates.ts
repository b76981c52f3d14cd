/** Times as text, and back. The machine keeps UTC, and has no other zone. */
import { Clock } from "../../../kernel/abi/syscalls.ts";
import { Failure } from "../program/errors.ts";
import * as sys from "../sys.ts";

/** Nanoseconds, which is what every time here is counted in. */
export const SECOND = 1_000_000_000n;
/** Likewise. */
export const DAY = 86_400_000_000_000n;
const MILLISECOND = 1_000_000n;
const FRACTION_DIGITS = 9;

const DAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday";
const MONTHS =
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
  z: "+0000",
  Z: "UTC",
};

/** The time now. */
export function now(): bigint {
  return BigInt(Math.round(sys.clock(Clock.REAL) * 1000)) * 1000n;
}

/** A time in the manner of `strftime`. After the `%`, `-` drops padding, and `_` or `0` picks it. */
export function formatTime(format: string, time: bigint): string {
  const fraction = (time % SECOND + SECOND) % SECOND;
  const seconds = Number((time - fraction) / SECOND);
  const date = new Date(seconds * 1000);
  const [year, hour, weekday] = [date.getUTCFullYear(), date.getUTCHours(), date.getUTCDay()];
  const newYear = BigInt(new Date(0).setUTCFullYear(year)) * MILLISECOND;
  const numbers: Record<string, [value: number, width: number, fill?: string]> = {
    C: [Math.floor(year / 100), 2],
    d: [date.getUTCDate(), 2],
    e: [date.getUTCDate(), 2, " "],
    H: [hour, 2],
    I: [hour % 12 || 12, 2],
    j: [Number((time - newYear) / DAY) + 1, 3],
    k: [hour, 2, " "],
    l: [hour % 12 || 12, 2, " "],
    m: [date.getUTCMonth() + 1, 2],
    M: [date.getUTCMinutes(), 2],
    s: [seconds, 1],
    S: [date.getUTCSeconds(), 2],
    u: [weekday || 7, 1],
    w: [weekday, 1],
    y: [year % 100, 2],
    Y: [year, 4],
  };
  const [day, month] = [DAYS.split(" ")[weekday]!, MONTHS.split(" ")[date.getUTCMonth()]!];
  const words: Record<string, string> = {
    "a": day.slice(0, 3),
    "A": day,
    "b": month.slice(0, 3),
    "B": month,
    "p": hour < 12 ? "AM" : "PM",
    "%": "%",
  };
  return format.replace(/%([-_0]?)(\d?)(.)/gs, (whole, flag, digits, letter: string) => {
    if (letter in SHORTHANDS) return formatTime(SHORTHANDS[letter]!, time);
    if (letter === "N") {
      return String(fraction).padStart(FRACTION_DIGITS, "0").slice(0, digits || undefined);
    }
    if (!(letter in numbers)) return words[letter] ?? whole;
    const [value, width, fill = "0"] = numbers[letter]!;
    const padding = flag === "_" ? " " : flag === "0" ? flag : fill;
    return String(value).padStart(flag === "-" ? 0 : Number(digits) || width, padding);
  });
}

/** Reads `now`, `@SECONDS`, or `YYYY-MM-DD`, perhaps with `HH:MM[:SS[.N]]` and a zone. */
export function parseTime(text: string): bigint {
  const invalid = () => new Failure(`invalid date '${text}': use YYYY-MM-DD HH:MM:SS or @SECONDS`);
  const nanoseconds = (digits = "") => {
    return BigInt(digits.padEnd(FRACTION_DIGITS, "0").slice(0, FRACTION_DIGITS));
  };
  if (text === "now") return now();
  const [, sign, seconds, part] = /^@(-?)(\d{1,12})(?:\.(\d+))?$/.exec(text) ?? [];
  if (seconds) return (BigInt(seconds) * SECOND + nanoseconds(part)) * (sign ? -1n : 1n);

  const form =
    /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d)(:\d\d)?(?:\.(\d+))?)? ?(?:Z|UTC|([-+]\d\d):?(\d\d))?$/;
  const [, day, clock = "00:00", second = ":00", fraction, hours, minutes] = form.exec(text) ?? [];
  const ms = Date.parse(`${day}T${clock}${second}${hours ? `${hours}:${minutes}` : "Z"}`);
  // JavaScript takes 30 February for a day in March.
  if (Number.isNaN(ms) || !new Date(day!).toJSON().startsWith(day!)) throw invalid();
  return BigInt(ms) * MILLISECOND + nanoseconds(fraction);
}
