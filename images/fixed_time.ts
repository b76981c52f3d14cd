/** `SOURCE_DATE_EPOCH`, with which the same commands give the same image. */
import type { MountOptions } from "../fs/volume.ts";
import { Errno, SystemError } from "../kernel/abi/errno.ts";

const VARIABLE = "SOURCE_DATE_EPOCH";
const NANOSECONDS_PER_SECOND = 1_000_000_000n;

/** The time that it fixes, if it is set and we may see it. */
export function fixedTime(): bigint | undefined {
  const may = Deno.permissions.querySync({ name: "env", variable: VARIABLE }).state === "granted";
  const text = may && Deno.env.get(VARIABLE)?.trim();
  if (!text) return undefined;
  if (!/^\d{1,11}$/.test(text)) {
    throw new SystemError(Errno.EINVAL, `${VARIABLE}: "${text}" is not seconds since 1970`);
  }
  return BigInt(text) * NANOSECONDS_PER_SECOND;
}

/** The options that make a volume's changes repeatable, if there is a fixed `time`. */
export function clockAt(time: bigint | undefined): Pick<MountOptions, "now" | "utc"> {
  return time === undefined ? {} : { now: () => time, utc: true };
}
