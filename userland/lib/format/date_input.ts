/** Reading times as people write them, in the manner of GNU's `date -d`. */
import { Failure } from "../program/errors.ts";
import { DAYS, MONTHS, now, SECOND, splitTime } from "./dates.ts";
import { fixedZone, fromLocal, midnight, parseClock, type Zone, zoneOf } from "./zones.ts";

const HOUR = 3600;
const MAX_OFFSET = 24 * HOUR;
const WEEK = 7;
const FRACTION_DIGITS = 9;
/** A year of two digits from this on is in the 1900s. */
const PIVOT_YEAR = 69;
/** How many hours each zone that can be named is ahead of UTC. */
const ZONES = "z:0 ut:0 utc:0 gmt:0 wet:0 west:1 bst:1 cet:1 cest:2 met:1 mest:2 eet:2 eest:3 " +
  "msk:3 ist:5.5 sgt:8 jst:9 kst:9 nzst:12 nzdt:13 brt:-3 art:-3 ast:-4 adt:-3 est:-5 edt:-4 " +
  "cst:-6 cdt:-5 mst:-7 mdt:-6 pst:-8 pdt:-7 akst:-9 akdt:-8 hst:-10";
/** Each counts as its place here, less one. `second` is a unit, and so cannot count. */
const ORDINALS =
  "last this next - third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth";
const UNITS: Record<string, [part: keyof Reading["shift"], size: number]> = {
  year: ["months", 12],
  month: ["months", 1],
  fortnight: ["days", 2 * WEEK],
  week: ["days", WEEK],
  day: ["days", 1],
  hour: ["seconds", HOUR],
  minute: ["seconds", 60],
  min: ["seconds", 60],
  second: ["seconds", 1],
  sec: ["seconds", 1],
};

/** What a text has said so far. */
interface Reading {
  date?: { year: number | undefined; month: number; day: number };
  clock?: { seconds: number; fraction: bigint };
  offset?: number;
  weekday?: { day: number; count: number };
  shift: { months: number; days: number; seconds: number };
  shifted?: true;
}

/** A piece of a text, and what it says. That is invalid if it gives `false` or repeats a part. */
type Item = [string, (parts: string[], reading: Reading) => Partial<Reading> | false];

const names = (list: string) =>
  `(${
    list.toLowerCase().replace(/(\w{3})(\w*) ?/g, "$1$2|$1|")
  }sept|tues|wednes|thurs?)(?![a-z])\\.?`;
const placeIn = (list: string, name = "") =>
  list.toLowerCase().split(" ").findIndex((whole) => whole.startsWith(name));

function items(): Item[] {
  const [month, weekday] = [names(MONTHS), names(DAYS)];
  const unit = `(${Object.keys(UNITS).join("|")})s?\\b(?: (ago|hence))?`;
  const count = `(?:([-+]? ?\\d+(?:\\.\\d+)?) ?|(first|${
    ORDINALS.replace(" -", "").replaceAll(" ", "|")
  }) )?`;
  const offset = "([-+]) ?(\\d{1,2}):?(\\d\\d)?(?!\\d)";
  const year = `(?:[ ,-]*(\\d+)(?![\\d:]| ?(?:[ap]\\.?m|${unit})))?`;
  const meridian = " ?([ap])\\.?m\\b\\.?";
  const counted = (number?: string, word?: string) =>
    word && word !== "first"
      ? ORDINALS.split(" ").indexOf(word) - 1
      : +(number?.replace(" ", "") ?? 1);
  return [
    ["(\\d+)-(\\d+)-(\\d+)(?:t(?=\\d))?", ([y, m, d]) => date(y, +m!, d)],
    ["(\\d{4,})/(\\d+)/(\\d+)", ([y, m, d]) => date(y, +m!, d)],
    ["(\\d+)/(\\d+)(?:/(\\d+))?", ([m, d, y]) => date(y, +m!, d)],
    [
      `(\\d+):(\\d+)(?::(\\d+)(?:[.,](\\d+))?)?(?:${meridian}| ?${offset})?`,
      ([h, m, s, fraction, half, ...zone]) => {
        const time = clock(h, m, s, fraction, half);
        return time && { ...time, ...zone[0] && { offset: offsetOf(zone) } };
      },
    ],
    [`(\\d+)${meridian}`, ([h, half]) => clock(h, "0", "0", "", half)],
    [`(\\d+)[ -]?${month}${year}`, ([d, m, y]) => date(y, placeIn(MONTHS, m) + 1, d)],
    [`${month}[ -]?(\\d+)${year}`, ([m, d, y]) => date(y, placeIn(MONTHS, m) + 1, d)],
    [count + unit, ([number, word, unit, way], reading) => {
      const [part, size] = UNITS[unit!]!;
      return shift(reading, part, counted(number, word) * size * (way === "ago" ? -1 : 1));
    }],
    [count + weekday, ([number, word, name]) => {
      const day = placeIn(DAYS, name);
      return day >= 0 && { weekday: { day, count: number || word ? counted(number, word) : 0 } };
    }],
    ["(now|today|tomorrow|yesterday)\\b", ([word], reading) => {
      return shift(reading, "days", word === "tomorrow" ? 1 : word === "yesterday" ? -1 : 0);
    }],
    [`([a-z]+)( dst)?(?: ?${offset}(?! ?${unit}))?`, ([name, summer, ...more]) => {
      const hours = new RegExp(`\\b${name}:(\\S+)`).exec(ZONES)?.[1];
      return hours !== undefined && { offset: (+hours + (summer ? 1 : 0)) * HOUR + offsetOf(more) };
    }],
    [`(\\d+)(?:t(?=\\d))?(?: ?${offset}(?! ?${unit}))?`, ([digits = "", ...zone], reading) => {
      const said = bareNumber(digits, reading);
      return said && { ...said, ...zone[0] && { offset: offsetOf(zone) } };
    }],
  ];
}

/** The time that a text names. What it leaves out is taken from `base`, or is midnight. */
export function parseTime(text: string, base: bigint = now()): bigint {
  const [, ownZone, body = ""] = /^\s*(?:TZ="([^"]*)")?(.*)/s.exec(text)!;
  const words = body.toLowerCase().replace(/(?:\([^)]*\)|\s)+/g, " ").trim();
  const [, sign, seconds, fraction] = /^@ ?([-+]?)(\d{1,12})(?:[.,](\d+))?$/.exec(words) ?? [];
  if (seconds) {
    return (BigInt(seconds) * SECOND + nanoseconds(fraction)) * (sign === "-" ? -1n : 1n);
  }
  const reading = read(words);
  const time = reading && resolve(reading, base, zoneOf(ownZone));
  if (time === undefined) throw new Failure(`invalid date '${text}'`);
  return time;
}

function read(words: string): Reading | undefined {
  const reading: Reading = { shift: { months: 0, days: 0, seconds: 0 } };
  const known = items();
  while (words !== "") {
    const [item, parts] = known.values()
      .map((item) => [item, new RegExp(`^${item[0]}[ ,]*`).exec(words)] as const)
      .find(([, parts]) => parts) ?? [];
    const said = parts && item![1](parts.slice(1), reading);
    if (!said || Object.keys(said).some((key) => key in reading)) return undefined;
    Object.assign(reading, said);
    words = words.slice(parts[0].length);
  }
  return reading;
}

function resolve(reading: Reading, base: bigint, own: Zone): bigint | undefined {
  const { date, weekday, shift, shifted, offset } = reading;
  if (Math.abs(offset ?? 0) > MAX_OFFSET) return undefined;
  const zone = offset === undefined ? own : fixedZone(offset);
  const [baseSeconds, baseFraction] = splitTime(base);
  const today = new Date((baseSeconds + own(baseSeconds).offset) * 1000);
  let { year = today.getUTCFullYear(), month, day } = date ??
    { month: today.getUTCMonth() + 1, day: today.getUTCDate() };
  const start = new Date(midnight(year, month, day) * 1000);
  if (start.getUTCMonth() + 1 !== month || start.getUTCDate() !== day) return undefined;
  const keepsClock = shifted && !date && !weekday;
  const { seconds, fraction } = reading.clock ??
    (keepsClock
      ? { seconds: (+today - +start) / 1000, fraction: baseFraction }
      : { seconds: 0, fraction: 0n });
  const before = keepsClock && !reading.clock && offset === undefined
    ? baseSeconds
    : fromLocal(+start / 1000 + seconds, zone);
  if (before === undefined) return undefined;
  if (weekday && !date) {
    const ahead = (weekday.day - start.getUTCDay() + WEEK) % WEEK;
    day += ahead + WEEK * (weekday.count - Number(weekday.count > 0 && ahead > 0));
  }
  const local = midnight(year, month + shift.months, day + shift.days) + seconds;
  const unmoved = local - zone(before).offset;
  if (Number.isNaN(new Date((unmoved + shift.seconds) * 1000).getTime())) return undefined;
  const time = unmoved === before ? before : fromLocal(local, zone) ?? unmoved;
  return BigInt(time) * SECOND + fraction + BigInt(Math.round(shift.seconds * 1e6)) * 1000n;
}

/** A number alone is the year that a date lacks, `YYYYMMDD`, or `HH[MM]`. */
function bareNumber(digits: string, reading: Reading): Partial<Reading> | false {
  if (reading.date && reading.date.year === undefined && (reading.clock || digits.length > 2)) {
    reading.date.year = fullYear(digits);
    return {};
  }
  const [, year, month, day] = /^(\d+)(\d\d)(\d\d)$/.exec(digits) ?? [];
  if (year) return date(year, Number(month), day);
  return digits.length > 2 ? clock(digits.slice(0, -2), digits.slice(-2)) : clock(digits);
}

function date(year: string | undefined, month: number, day = ""): Partial<Reading> {
  return { date: { year: year === undefined ? year : fullYear(year), month, day: Number(day) } };
}

function fullYear(digits: string): number {
  const year = Number(digits);
  return digits.length !== 2 ? year : year + (year < PIVOT_YEAR ? 2000 : 1900);
}

function clock(hour = "", minute = "0", second = "0", fraction = "", half = "") {
  if (+minute > 59 || +second > 59 || (half ? +hour < 1 || +hour > 12 : +hour > 23)) return false;
  const hours = half ? +hour % 12 + (half === "p" ? 12 : 0) : hour;
  const seconds = parseClock(`${hours}:${minute}:${second}`);
  return { clock: { seconds, fraction: nanoseconds(fraction) } };
}

function offsetOf([sign, hours, minutes = "0"]: string[]): number {
  return sign ? parseClock(`${sign}${hours}:${minutes}`) : 0;
}

function shift(reading: Reading, part: keyof Reading["shift"], amount: number) {
  reading.shift[part] += amount;
  reading.shifted = true;
  return (part === "seconds" || Number.isInteger(amount)) && {};
}

function nanoseconds(digits = ""): bigint {
  return BigInt(digits.padEnd(FRACTION_DIGITS, "0").slice(0, FRACTION_DIGITS));
}
