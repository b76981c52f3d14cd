/** `du`. A file with several names is counted once. */
import { Errno } from "../../kernel/abi/errno.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { identityOf, readText } from "../lib/files/files.ts";
import { shownName } from "../lib/files/names.ts";
import { matchesEnd } from "../lib/files/path.ts";
import { FOLLOWING_OPTIONS, type Visit, walk } from "../lib/files/walk.ts";
import { formatTime, timeStyle } from "../lib/format/dates.ts";
import {
  parseCount,
  parseScale,
  parseSize,
  SCALE_OPTIONS,
  scaleGiven,
} from "../lib/format/quantities.ts";
import { Glob } from "../lib/patterns/glob.ts";
import { FileError, UsageError } from "../lib/program/errors.ts";
import { allGiven, chooseFrom, lastGiven, parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { NAMES_OPTION, namesOf } from "../lib/streams/inputs.ts";
import { stdout } from "../lib/streams/writer.ts";

const OPTIONS = {
  summarize: ["s", "show only a sum for each operand"],
  all: ["a", "show files as well as folders"],
  maxDepth: ["d=DEPTH", "show nothing deeper than this"],
  threshold: ["t=SIZE", "show nothing smaller than SIZE, or larger than -SIZE"],
  separateDirs: ["S", "leave a folder's folders out of its sum"],
  total: ["c", "end with a grand total"],
  ...SCALE_OPTIONS,
  m: ["m", "count blocks of 1M"],
  apparentSize: ["", "count the files' lengths"],
  bytes: ["b", "the same, in bytes"],
  inodes: ["", "count files"],
  countLinks: ["l", "count a file for each of its names"],
  dereference: FOLLOWING_OPTIONS.L,
  dereferenceArgs: ["DH", FOLLOWING_OPTIONS.H[1]],
  noDereference: FOLLOWING_OPTIONS.P,
  oneFileSystem: ["x", "leave out the other volumes within a tree"],
  exclude: ["=GLOB", "leave out such files"],
  excludeFrom: ["X=FILE", "the same, for each GLOB in FILE"],
  time: ["[=WHICH]", "show the latest mtime, atime or ctime in each"],
  timeStyle: ["=STYLE", "full-iso, long-iso, iso or +FORMAT"],
  null: ["0", "end each line with a NUL"],
  ...NAMES_OPTION,
} as const;

const FOLLOWED = { dereference: "all", dereferenceArgs: "top", noDereference: "none" } as const;
const TIMES = { mtime: "modified", atime: "accessed", ctime: "changed" } as const;

/** What a file adds up to. `own` leaves out the folders within. */
interface Sum {
  size: number;
  own: number;
  latest: bigint;
}

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Show the disk space that files take",
    operands: "[FILE]...",
    options: OPTIONS,
  });
  const { maxDepth = options.summarize ? "0" : undefined, threshold = "0" } = options;
  const deepest = maxDepth === undefined ? Infinity : parseCount(maxDepth, "depth");
  if (options.summarize && (options.all || deepest > 0)) {
    throw new UsageError("-s does not go with -a or -d");
  }
  const bound = parseSize(threshold.replace(/^-(?!0$)/, ""), "threshold");
  const scale = scaleGiven(given) ?? parseScale("1K");
  const time = chooseFrom(options.time || "mtime", TIMES);
  const timeFormat = timeStyle(options.timeStyle ?? "long-iso", "%F");
  const following = FOLLOWED[
    lastGiven(given, "dereference", "dereferenceArgs", "noDereference") ?? "noDereference"
  ];
  const listed = allGiven(given, "excludeFrom").flatMap((path) => readText(path).split("\n"));
  const excluded = [...allGiven(given, "exclude"), ...listed].map((glob) => new Glob(glob));
  const tops = namesOf(options.files0From, operands, ".");

  const show = (size: number, { latest }: Sum, path: string) => {
    const amount = options.inodes && scale.unit > 0 ? size : scale.show(size);
    const when = options.time === undefined ? "" : `${formatTime(timeFormat, latest)}\t`;
    stdout.write(
      `${amount}\t${when}${options.null ? `${shownName(path)}\0` : `${printable(path)}\n`}`,
    );
  };
  const seen = new Set<string>();
  /** The grand total, and then the sum so far of each folder that the walk is in. */
  const sums: Sum[] = [{ size: 0, own: 0, latest: 0n }];
  const enter = (visit: Visit) => {
    if (excluded.some((glob) => matchesEnd(glob, visit.path))) return false;
    const { path, stat: file, depth, parent, followed } = visit;
    if (followed && file.kind === FileKind.SYMLINK) throw new FileError(Errno.ENOENT, path);
    if (options.oneFileSystem && parent && parent.stat.device !== file.device) return false;
    if (!options.countLinks && (file.links > 1 || tops.length > 1 || following === "all")) {
      if (seen.has(identityOf(file))) return false;
      seen.add(identityOf(file));
    }
    const bytes = options.bytes || options.apparentSize ? file.size : file.allocated;
    const size = options.inodes ? 1 : bytes;
    sums[depth + 1] = { size, own: size, latest: file[time] };
  };
  const leave = ({ path, kind, depth }: Visit) => {
    const [above, sum] = [sums[depth]!, sums[depth + 1]!];
    above.size += sum.size;
    if (kind !== FileKind.DIRECTORY) above.own += sum.size;
    if (sum.latest > above.latest) above.latest = sum.latest;
    const size = options.separateDirs ? sum.own : sum.size;
    const wanted = (options.all || depth === 0 || kind === FileKind.DIRECTORY) && depth <= deepest;
    if (wanted && (threshold.startsWith("-") ? size <= bound : size >= bound)) {
      show(size, sum, path);
    }
  };
  for (const top of tops) walk(top, { following, enter, leave, looped() {} });
  if (options.total) show(sums[0]!.size, sums[0]!, "total");
});
