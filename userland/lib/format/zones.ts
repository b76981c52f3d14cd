/** Time zones, as `TZ` names them. Times here are seconds since 1970. */
import * as sys from "../sys.ts";

/** At some time, how many seconds a zone's clocks are ahead of UTC, and what that is called. */
export type Zone = (time: number) => { offset: number; name(): string };

const HOUR = 3600;
const DAY = 24 * HOUR;
const WEEK = 7;
/** The day that `Jn` counts as 60, whether or not the year has a 29 February. */
const MARCH_FIRST = 60;
const NAME = String.raw`([A-Za-z]{3,}|<[-+\w]{3,}>)`;
const CLOCK = String.raw`([-+]?\d+(?::\d+){0,2})`;
/** When summer time starts and ends if a rule does not say: as in the United States. */
const USUAL_CHANGES = "M3.2.0,M11.1.0";
/** JavaScript knows a zone's short name only in the language of a place that uses it. */
const LOCALES = ["en-US", "en-GB", "en-AU", "en-IN", "en-ZA", "en-CA", "en-HK", "ja-JP"];

const known = new Map<string, Zone>();

/** The zone of a name such as `Europe/Lisbon`, or of a POSIX rule. An unknown one is UTC. */
export function zoneOf(spelling: string = sys.environment.get("TZ") || "UTC"): Zone {
  if (!known.has(spelling)) {
    const name = spelling.replace(/^:/, "");
    const zone = name !== "UTC" && (ruleZone(name) ?? namedZone(name));
    known.set(spelling, zone || fixedZone(0, /^[A-Za-z]*/.exec(name)![0]));
  }
  return known.get(spelling)!;
}

/** A zone that never changes. */
export function fixedZone(offset: number, name = ""): Zone {
  return () => ({ offset, name: () => name });
}

/** The time at which a zone's clocks show `local`, or `undefined` if they skip it. */
export function fromLocal(local: number, zone: Zone): number | undefined {
  return [local - DAY, local + DAY].map((near) => local - zone(near).offset)
    .find((time) => time + zone(time).offset === local);
}

/** The start of a day in UTC. Months count from 1, and both months and days may run over. */
export function midnight(year: number, month: number, day: number): number {
  return new Date(0).setUTCFullYear(year, month - 1, day) / 1000;
}

/** The seconds of `[-]H[:M[:S]]`. */
export function parseClock(text: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = text.split(":").map((it) => Math.abs(Number(it)));
  return (hours * HOUR + minutes * 60 + seconds) * (text.startsWith("-") ? -1 : 1);
}

/** An offset as `+HH:MM:SS`. */
export function spellOffset(offset: number): string {
  return (offset < 0 ? "-" : "+") + new Date(Math.abs(offset) * 1000).toJSON().slice(11, 19);
}

/** `EST5`, or `CET-1CEST,M3.5.0,M10.5.0/3`. The offsets there count westward. */
function ruleZone(rule: string): Zone | undefined {
  const [, name, west, summerName, summerWest, changes = USUAL_CHANGES] =
    new RegExp(`^${NAME}${CLOCK}(?:${NAME}${CLOCK}?(?:,(.+,.+))?)?$`).exec(rule) ?? [];
  if (!name) return undefined;
  const bare = (name: string) => name.replace(/[<>]/g, "");
  const offset = 0 - parseClock(west!);
  const winter = fixedZone(offset, bare(name));
  if (!summerName) return winter;
  const summerOffset = summerWest ? -parseClock(summerWest) : offset + HOUR;
  const summer = fixedZone(summerOffset, bare(summerName));
  return (time) => {
    const year = new Date((time + offset) * 1000).getUTCFullYear();
    const [start, end] = changes.split(",").map((change) => changeIn(year, change));
    const [started, ended] = [time >= start! - offset, time >= end! - summerOffset];
    return ((start! < end! ? started && !ended : started || !ended) ? summer : winter)(time);
  };
}

/** The local time of a change: `Mmonth.week.weekday`, `Jday` or a day from 0, and then `/clock`. */
function changeIn(year: number, change: string): number {
  const [date = "", clock = "2"] = change.split("/");
  const [first = 0, week = 0, weekday = 0] = date.replace(/^[MJ]/, "").split(".").map(Number);
  let day = midnight(year, 1, first + 1);
  if (date[0] === "J") {
    day = first < MARCH_FIRST
      ? midnight(year, 1, first)
      : midnight(year, 3, first - MARCH_FIRST + 1);
  } else if (date[0] === "M") {
    day = midnight(year, first, 1);
    day += ((weekday - new Date(day * 1000).getUTCDay() + WEEK) % WEEK + (week - 1) * WEEK) * DAY;
    if (day >= midnight(year, first + 1, 1)) day -= WEEK * DAY;
  }
  return day + parseClock(clock);
}

function namedZone(timeZone: string): Zone | undefined {
  const namer = (locale: string, timeZoneName: "short" | "longOffset") => {
    const format = new Intl.DateTimeFormat(locale, { timeZone, timeZoneName });
    return (time: number) =>
      format.formatToParts(time * 1000).find(({ type }) => type === "timeZoneName")!.value;
  };
  let offsetName: (time: number) => string;
  try {
    offsetName = namer("en-US", "longOffset");
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
  return (time) => {
    const offset = parseClock(offsetName(time).slice("GMT".length));
    const name = () =>
      LOCALES.values().map((locale) => namer(locale, "short")(time))
        .find((name) => /^[A-Z]+$/.test(name)) ?? spellOffset(offset).replace(/(:00)+$|:/g, "");
    return { offset, name };
  };
}
