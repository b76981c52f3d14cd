/**
 * The tables in `/proc`.
 *
 * Each is a line of headings and then rows. Runs of spaces part the columns, and only the last
 * column may hold a space.
 */
import { readText, realPath } from "../files/files.ts";
import { join } from "../files/path.ts";

/** The columns of the tables that programs read. */
interface Columns {
  processes: "PID" | "PPID" | "GROUP" | "STATE" | "CALLS" | "MESSAGES" | "IRQS" | "COMMAND";
  mounts: "DEVICE" | "TYPE" | "MODE" | "PATH";
}

/** One row of a table, by heading. */
export type Row<Name extends keyof Columns> = Record<Columns[Name], string>;

/** The rows of `/proc/NAME`. */
export function readTable<Name extends keyof Columns>(name: Name): Row<Name>[] {
  const [header = "", ...lines] = readText(`/proc/${name}`).split("\n").filter(Boolean);
  const headings = header.trim().split(/ +/);
  const row = new RegExp(`^ *${"(\\S+) *".repeat(headings.length - 1)}(.*)`, "s");
  return lines.map((line) => {
    const cells = row.exec(line) ?? [];
    return Object.fromEntries(headings.map((heading, i) => [heading, cells[i + 1] ?? ""]));
  }) as Row<Name>[];
}

/** What the system is called, its version, and the machine's name. */
export function systemNames(): { system: string; release: string; machine: string } {
  const [system = "", release = ""] = readText("/proc/version").trim().split(" ");
  return { system, release, machine: system.toLowerCase() };
}

let mounts: Row<"mounts">[] | undefined;

/** The mount that holds a file, if it is on a volume. */
export function mountOf(path: string): Row<"mounts"> | undefined {
  const real = join(realPath(path), "");
  mounts ??= readTable("mounts").sort((a, b) => b.PATH.length - a.PATH.length);
  return mounts.find(({ PATH }) => real.startsWith(join(PATH, "")));
}
