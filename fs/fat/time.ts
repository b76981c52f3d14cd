/**
 * FAT's time stamps: a date in the high 16 bits and a time of day in the low, to two seconds.
 *
 * A stamp names no time zone. By default it is the host's local time, as it is for Windows and mtools.
 */
import type { MountOptions } from "../volume.ts";

const FIRST_YEAR = 1980;
const NANOSECONDS = 1_000_000_000n;
const EARLIEST = pack(FIRST_YEAR, 1, 1, 0, 0, 0);
const LATEST = pack(2107, 12, 31, 23, 59, 58);
/** How far a stamp's date is shifted. An entry keeps only the date of the last access. */
export const DATE_SHIFT = 16;

/** Turns stamps into nanoseconds since 1970 and back, in one zone. */
export class Clock {
  readonly #utc: boolean;
  readonly #now: (() => bigint) | undefined;
  #second = NaN;
  #stamp = 0;

  constructor({ utc = false, now }: Pick<MountOptions, "utc" | "now">) {
    this.#utc = utc;
    this.#now = now;
  }

  /** The stamp of a change. Dates are slow, so each second is worked out only once. */
  now(): number {
    const second = this.#now ? Number(this.#now() / NANOSECONDS) : Math.floor(Date.now() / 1000);
    if (second !== this.#second) this.#stamp = this.toStamp(BigInt(second) * NANOSECONDS);
    this.#second = second;
    return this.#stamp;
  }

  /** A time that FAT cannot hold becomes the nearest. */
  toStamp(time: bigint): number {
    const date = new Date(Number(time / NANOSECONDS) * 1000);
    return stampOf(date.getTime() - (this.#utc ? 0 : date.getTimezoneOffset() * 60_000), time);
  }

  /** A month or a day of 0, as in a stamp of all zeros, is taken as 1. */
  fromStamp(stamp: number): bigint {
    const parts = [
      FIRST_YEAR + (stamp >>> 25),
      (stamp >> 21 & 0x0f || 1) - 1,
      stamp >> 16 & 0x1f || 1,
      stamp >> 11 & 0x1f,
      stamp >> 5 & 0x3f,
      (stamp & 0x1f) * 2,
    ] as const;
    const ms = this.#utc ? Date.UTC(...parts) : new Date(...parts).getTime();
    return BigInt(ms / 1000) * NANOSECONDS;
  }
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
