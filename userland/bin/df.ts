/** `df`. */
import type { Space } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { spaceOf } from "../lib/files/files.ts";
import { alignColumns } from "../lib/format/columns.ts";
import {
  humanSize,
  parseScale,
  type Scale,
  SCALE_OPTIONS,
  scaleGiven,
} from "../lib/format/quantities.ts";
import { mountOf, readTable } from "../lib/processes/proc.ts";
import { Failure } from "../lib/program/errors.ts";
import { allGiven, chooseFrom, parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";

/** A volume, as some file leads to it. */
interface Line extends Space {
  source: string;
  fstype: string;
  file: string;
  target: string;
}

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Show the free space on volumes",
    operands: "[FILE]...",
    options: {
      ...SCALE_OPTIONS,
      si: ["H", SCALE_OPTIONS.si[1]],
      m: ["m", "count blocks of 1M"],
      inodes: ["i", "count files, not bytes"],
      printType: ["T", "show the kind of file system"],
      portability: ["P", "use POSIX's headings"],
      output: ["[=LIST]", "show these columns, or all"],
      total: ["", "end with a grand total"],
      type: ["t=KIND", "show only file systems of this kind"],
      excludeType: ["x=KIND", "leave out those of this kind"],
      all: ["al --local", "show every volume, as is always done"],
    },
    notes: "The columns are source, fstype, itotal, iused, iavail, ipcent, size, used, avail, " +
      "pcent, file and target.",
  });
  const mounts = readTable("mounts");
  const [only, never] = [allGiven(given, "type"), allGiven(given, "excludeType")];
  const lines: Line[] = [];
  attemptEach(operands.length > 0 ? operands : mounts.map(({ PATH }) => PATH), (path) => {
    const { DEVICE: source = "-", TYPE: fstype = "-", PATH: target = "/" } = mountOf(path) ?? {};
    if (only.length > 0 && !only.includes(fstype) || never.includes(fstype)) return;
    lines.push({ ...spaceOf(path), source, fstype, target, file: operands.length ? path : "-" });
  });
  if (lines.length === 0) throw new Failure("no volume to show");
  if (options.total) {
    lines.push({ ...lines.reduce(add), source: "total", fstype: "-", file: "-", target: "-" });
  }

  const all = columns(scaleGiven(given) ?? parseScale("1K"), options);
  const amounts = options.inodes ? "itotal,iused,iavail,ipcent" : "size,used,avail,pcent";
  const usual = `source,${options.printType ? "fstype," : ""}${amounts},target`;
  const shown = ((options.output ?? usual) || Object.keys(all).join()).split(",")
    .map((name) => chooseFrom(name, all));
  const rows = [
    shown.map(([heading]) => heading),
    ...lines.map((line) => shown.map(([, , cell]) => printable(String(cell(line))))),
  ];
  for (const row of alignColumns(rows, shown.map(([, side]) => side).join(""))) print(row);
});

function add(a: Line, b: Line): Line {
  const sum = { ...a };
  for (const key of ["size", "free", "files", "freeFiles"] as const) sum[key] += b[key];
  return sum;
}

function columns(
  { unit, show }: Scale,
  { portability, output }: { portability: boolean; output: string | undefined },
): Record<string, [heading: string, side: string, cell: (line: Line) => string | number]> {
  const share = (all: number, free: number) =>
    all ? `${Math.ceil((all - free) * 100 / all)}%` : "-";
  const count = unit > 0 ? String : show;
  const block = portability ? unit : humanSize(unit).replace(".0", "").replace(/\d$/, "$&B");
  return {
    source: ["Filesystem", "<", ({ source }) => source],
    fstype: ["Type", "<", ({ fstype }) => fstype],
    itotal: ["Inodes", ">", ({ files }) => count(files)],
    iused: ["IUsed", ">", ({ files, freeFiles }) => count(files - freeFiles)],
    iavail: ["IFree", ">", ({ freeFiles }) => count(freeFiles)],
    ipcent: ["IUse%", ">", ({ files, freeFiles }) => share(files, freeFiles)],
    size: [unit > 0 ? `${block}-blocks` : "Size", ">", ({ size }) => show(size)],
    used: ["Used", ">", ({ size, free }) => show(size - free)],
    avail: [
      unit > 0 && output === undefined ? "Available" : "Avail",
      ">",
      ({ free }) => show(free),
    ],
    pcent: [
      portability && unit > 0 ? "Capacity" : "Use%",
      ">",
      ({ size, free }) => share(size, free),
    ],
    file: ["File", "<", ({ file }) => file],
    target: ["Mounted on", "<", ({ target }) => target],
  };
}
