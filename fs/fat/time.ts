/**
 * FAT's time stamps: a date in the high 16 bits and a time of day in the low, to two seconds.
 *
 * A stamp names no time zone. It is the host's local time here, as it is for Windows and mtools.
 */

const FIRST_YEAR = 1980;
const NANOSECONDS = 1_000_000_000n;
const EARLIEST = pack(FIRST_YEAR, 1, 1, 0, 0, 0);
const LATEST = pack(2107, 12, 31, 23, 59, 58);
/** How far a stamp's date is shifted. An entry keeps only the date of the last access. */
export const DATE_SHIFT = 16;

/** The stamp for nanoseconds since 1970. A time that FAT cannot hold becomes the nearest. */
export function toStamp(time: bigint): number {
  const date = new Date(Number(time / NANOSECONDS) * 1000);
  return stampOf(date.getTime() - date.getTimezoneOffset() * 60_000, time);
}

/** Makes a clock that gives stamps. Dates are slow, so it works each out only once. */
export function stampClock(now?: () => bigint): () => number {
  let second = NaN;
  let stamp = 0;
  return () => {
    const current = now ? Number(now() / NANOSECONDS) : Math.floor(Date.now() / 1000);
    if (current !== second) stamp = toStamp(BigInt(second = current) * NANOSECONDS);
    return stamp;
  };
}

/** Like `toStamp`, but the same in every time zone. */
export function toUniversalStamp(time: bigint): number {
  return stampOf(Number(time / NANOSECONDS) * 1000, time);
}

/** Nanoseconds since 1970. A month or a day of 0, as in a stamp of all zeros, is taken as 1. */
export function fromStamp(stamp: number): bigint {
  const date = new Date(
    FIRST_YEAR + (stamp >>> 25),
    (stamp >> 21 & 0x0f || 1) - 1,
    stamp >> 16 & 0x1f || 1,
    stamp >> 11 & 0x1f,
    stamp >> 5 & 0x3f,
    (stamp & 0x1f) * 2,
  );
  return BigInt(date.getTime() / 1000) * NANOSECONDS;
}

function stampOf(wallClock: number, time: bigint): number {
  const date = new Date(wallClock);
  const stamp = pack(
    date.getUTCFullYear(),
    date.getUTCMonth() + 1,
    date.getUTCDate(),
    date.getUTCHours(),
    date.getUTCMinutes(),
    date.getUTCSeconds(),
  );
  if (Number.isNaN(stamp)) return time < 0n ? EARLIEST : LATEST;
  return Math.max(EARLIEST, Math.min(LATEST, stamp));
}

function pack(
  year: number,
  month: number,
  day: number,
  hour: number,
  minute: number,
  second: number,
): number {
  const withinYear = month << 21 | day << 16 | hour << 11 | minute << 5 | second >> 1;
  return (year - FIRST_YEAR) * 2 ** 25 + withinYear;
}
