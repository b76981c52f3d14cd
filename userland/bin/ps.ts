/** `ps`. Drivers and file servers are listed too, with their names in brackets. */
import { alignColumns } from "../lib/format/columns.ts";
import { parseArguments } from "../lib/program/options.ts";
import { readTable } from "../lib/processes/proc.ts";
import { main } from "../lib/program/program.ts";
import { parseCount } from "../lib/format/quantities.ts";
import * as sys from "../lib/sys.ts";
import { print } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands } = parseArguments(
    {
      summary: "List processes and servers",
      operands: "[PID]...",
      options: { long: ["lf", "also show groups, and counts of calls, messages and interrupts"] },
    },
    sys.args.slice(1).filter((arg) => !isHabit(arg)).concat(sys.args.includes("-ef") ? ["-f"] : []),
  );
  const pids = operands.map((pid) => parseCount(pid, "pid"));
  const rows = readTable("processes").filter(({ PID }) =>
    pids.length === 0 || pids.includes(Number(PID))
  );
  const counts = options.long ? ["GROUP", "CALLS", "MESSAGES", "IRQS"] as const : [];
  const headings = ["PID", "PPID", ...counts, "STATE", "COMMAND"] as const;
  const cells = rows.map((row) => headings.map((heading) => row[heading]));
  const sides = `${">".repeat(headings.length - 2)}<<`;
  for (const line of alignColumns([[...headings], ...cells], sides)) print(line);
  return rows.length > 0 ? 0 : 1;
});

/** The ways of asking for every process, which is what is shown anyway. */
function isHabit(arg: string): boolean {
  return /^-?[aAeux]+$|^-ef$/.test(arg);
}
