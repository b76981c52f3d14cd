/** `sleep`. */
import { UsageError } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { sleep } from "../lib/processes/processes.ts";
import { main } from "../lib/program/program.ts";

const SECONDS: Record<string, number> = { s: 1, m: 60, h: 60 * 60, d: 24 * 60 * 60 };
/** Timers take 32 bits of milliseconds, so a long sleep is taken a day at a time. */
const LONGEST_MS = SECONDS.d! * 1000;

main(() => {
  const { operands } = parseArguments({
    summary: "Wait for a while",
    operands: "TIME...",
    count: [1],
    notes: "TIME is seconds, such as 0.5, or ends in m, h or d, or is 'infinity'.",
  });
  let ms = 0;
  for (const operand of operands) {
    const [, number, unit] = /^(\d+\.?\d*|\.\d+|inf(?:inity)?)([smhd]?)$/.exec(operand) ?? [];
    if (number === undefined) throw new UsageError(`invalid time '${operand}'`);
    ms += (number.startsWith("inf") ? Infinity : Number(number)) * SECONDS[unit || "s"]! * 1000;
  }
  for (; ms > 0; ms -= LONGEST_MS) sleep(Math.min(ms, LONGEST_MS));
});
