/** The clock of a command that writes. */
import { fixedTime } from "../fixed_time.ts";

/** The time that `SOURCE_DATE_EPOCH` fixes, if it is set. It fixes the time zone too. */
export function fixTime(): bigint | undefined {
  const time = fixedTime();
  // FAT keeps local time, and the image must be the same in every zone.
  if (time !== undefined) Deno.env.set("TZ", "UTC");
  return time;
}
