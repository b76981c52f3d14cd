/** WASI's clocks, which count nanoseconds, over the kernel's, which count milliseconds. */
import { Clock } from "../../kernel/abi/syscalls.ts";
import * as sys from "../lib/sys.ts";
import { Code, fail } from "./errors.ts";
import { ClockId } from "./preview1.ts";

/** Nanoseconds in a tick. A double holds today's date in milliseconds to little better. */
export const RESOLUTION = 1000n;
const TICKS_PER_MS = 1000;

const started = sys.clock(Clock.MONOTONIC);

/** A clock's reading. No processor time is counted, so those clocks give the process's age. */
export function now(id: ClockId): bigint {
  if (!(id in ClockId)) fail(Code.EINVAL);
  const ms = sys.clock(id === ClockId.REALTIME ? Clock.REAL : Clock.MONOTONIC) -
    (id > ClockId.MONOTONIC ? started : 0);
  return BigInt(Math.floor(ms * TICKS_PER_MS)) * RESOLUTION;
}

/** A delay in the kernel's unit, rounded up. */
export function toMilliseconds(nanoseconds: bigint): number {
  return Math.ceil(Number(nanoseconds) / Number(RESOLUTION)) / TICKS_PER_MS;
}
