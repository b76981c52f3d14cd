/** The parts of a `find` expression that only look at a file, and its settings. */
import { FileKind, makeStat } from "../../../kernel/abi/stat.ts";
import { isSameFile, listFolder, readLink } from "../../lib/files/files.ts";
import { isExecutable, parseMode, parseOwner } from "../../lib/files/modes.ts";
import { basename, dirname } from "../../lib/files/path.ts";
import { Visit } from "../../lib/files/walk.ts";
import { parseTime } from "../../lib/format/date_input.ts";
import { DAY, SECOND } from "../../lib/format/dates.ts";
import { parseCount } from "../../lib/format/quantities.ts";
import { Glob } from "../../lib/patterns/glob.ts";
import { Pattern } from "../../lib/patterns/regexp.ts";
import { mountOf } from "../../lib/processes/proc.ts";
import { UsageError } from "../../lib/program/errors.ts";
import { chooseFrom } from "../../lib/program/options.ts";
import { toByteText } from "../../lib/streams/byte_text.ts";
import * as sys from "../../lib/sys.ts";
import { type Plan, type Primary, type Test, TIMES, typeLetter } from "./plan.ts";

const SIZE_UNITS: Record<string, number> = {
  c: 1,
  w: 2,
  b: 512,
  k: 2 ** 10,
  M: 2 ** 20,
  G: 2 ** 30,
};
const MINUTE = 60n * SECOND;
const SYNTAXES = {
  "emacs": "emacs",
  "findutils-default": "emacs",
  "posix-basic": "basic",
  "grep": "basic",
  "sed": "basic",
  "posix-extended": "extended",
  "posix-egrep": "extended",
  "egrep": "extended",
  "awk": "extended",
} as const;

const setting = (set: (plan: Plan, value: () => string) => unknown): Primary => (value, plan) => {
  set(plan, value);
  return () => true;
};
const figure = (key: "links" | "inode" | "uid" | "gid"): Primary => (value) => {
  const matches = comparison(value());
  return (file) => matches(file.stat[key]);
};
const owner = (key: "uid" | "gid"): Primary => (value) => {
  const id = parseOwner(value());
  return (file) => file.stat[key] === id;
};

const TESTS: Record<string, Primary> = {
  type: (value) => typeTest(value(), ({ kind }) => kind),
  xtype: (value) => typeTest(value(), ({ path, followed }) => new Visit(path, !followed).kind),
  size(value) {
    const [, amount = "", unit] = /^([-+]?\d+)([cwbkMG]?)$/s.exec(value()) ?? [];
    const matches = comparison(amount);
    return ({ stat: { size } }) => matches(Math.ceil(size / SIZE_UNITS[unit || "b"]!));
  },
  empty: () => (file) =>
    file.kind === FileKind.DIRECTORY
      ? listFolder(file.path).length === 0
      : file.kind === FileKind.FILE && file.stat.size === 0,
  perm(value) {
    const [, how, spelling = ""] = /^([-/]?)(.*)/s.exec(value())!;
    const bitsFor = parseMode(spelling);
    return ({ stat: { kind, mode } }) => {
      const bits = bitsFor({ kind, mode: 0 });
      return how === "/" ? bits === 0 || (mode & bits) !== 0 : (how ? mode & bits : mode) === bits;
    };
  },
  samefile(value, { following }) {
    const other = new Visit(value(), following !== "none").stat;
    return (file) => isSameFile(file.stat, other);
  },
  fstype(value) {
    const type = value();
    return ({ path, kind }) =>
      mountOf(kind === FileKind.SYMLINK ? dirname(path) : path)?.TYPE === type;
  },
  links: figure("links"),
  inum: figure("inode"),
  uid: figure("uid"),
  gid: figure("gid"),
  user: owner("uid"),
  group: owner("gid"),
  nouser: () => (file) => file.stat.uid !== 0,
  nogroup: () => (file) => file.stat.gid !== 0,
  readable: () => ({ path }) => sys.stat(path, makeStat()) === 0,
  writable: (value, plan) => TESTS.readable!(value, plan),
  executable: () => ({ path }) => {
    const file = makeStat();
    return sys.stat(path, file) === 0 && (file.kind === FileKind.DIRECTORY || isExecutable(file));
  },
  true: () => () => true,
  false: () => () => false,
  mindepth: setting((plan, value) => plan.minDepth = parseCount(value(), "depth")),
  maxdepth: setting((plan, value) => plan.maxDepth = parseCount(value(), "depth")),
  depth: setting((plan) => plan.contentsFirst = true),
  xdev: setting((plan) => plan.oneVolume = true),
  follow: setting((plan) => plan.following = "all"),
  daystart: setting((plan) => plan.start = parseTime("tomorrow 0:00")),
  regextype: setting((plan, value) => plan.syntax = chooseFrom(value(), SYNTAXES)),
  noleaf: setting(() => {}),
};

const ALIASES: Record<string, string> = {
  d: "depth",
  mount: "xdev",
  nowarn: "noleaf",
  warn: "noleaf",
  ignore_readdir_race: "noleaf",
  wholename: "path",
  iwholename: "ipath",
  newer: "newermm",
  anewer: "neweram",
  cnewer: "newercm",
};

/** The test or the setting of a name such as `size`, if there is one. */
export function testNamed(name: string): Primary | undefined {
  if (Object.hasOwn(ALIASES, name)) return testNamed(ALIASES[name]!);
  const [, anyCase, part] = /^(i?)(name|path|lname|regex)$/.exec(name) ?? [];
  if (part) return (value, plan) => nameTest(part, value(), anyCase !== "", plan);
  const [, which, unit] = /^([acm])(time|min)$/.exec(name) ?? [];
  if (unit) return (value, plan) => ageTest(timeOf(which), value(), unit === "min", plan.start);
  const [, own, other] = /^newer([acm])([acmt])$/.exec(name) ?? [];
  if (!own) return Object.hasOwn(TESTS, name) ? TESTS[name] : undefined;
  return (value, { following }) => {
    const bound = other === "t"
      ? parseTime(value())
      : new Visit(value(), following !== "none").stat[timeOf(other)];
    return (file) => file.stat[timeOf(own)] > bound;
  };
}

function timeOf(letter: string | undefined) {
  return TIMES[letter as keyof typeof TIMES];
}

function nameTest(part: string, source: string, ignoreCase: boolean, { syntax }: Plan): Test {
  if (part === "regex") {
    const pattern = new Pattern(toByteText(source), { syntax, ignoreCase, whole: "line" });
    return ({ path }) => pattern.test(toByteText(path));
  }
  const glob = new Glob(source, ignoreCase);
  if (part === "lname") {
    return ({ path, kind }) => kind === FileKind.SYMLINK && glob.test(readLink(path));
  }
  return ({ path }) => glob.test(part === "name" ? basename(path) : path);
}

function typeTest(letters: string, kindOf: (file: Visit) => FileKind): Test {
  if (!/^[fdlcbps](,[fdlcbps])*$/.test(letters)) throw new UsageError(`invalid type '${letters}'`);
  return (file) => letters.includes(typeLetter(kindOf(file)));
}

/** An age of N days is from N up to N + 1 of them, but one of N minutes is from N - 1 up to N. */
function ageTest(
  time: ReturnType<typeof timeOf>,
  text: string,
  inMinutes: boolean,
  start: bigint,
): Test {
  const [, sign, digits] = /^([-+]?)(\d+\.?\d*|\.\d+)$/.exec(text) ?? [];
  if (!digits) throw new UsageError(`invalid age '${text}'`);
  const oldest = Number(digits) + (inMinutes ? 0 : 1);
  return (file) => {
    const age = Number(start - file.stat[time]) / Number(inMinutes ? MINUTE : DAY);
    return sign === "-"
      ? age < Number(digits)
      : sign
      ? age >= oldest
      : age < oldest && age >= oldest - 1;
  };
}

/** `+N` is more than N, `-N` is less, and `N` is just that. */
function comparison(text: string): (value: number) => boolean {
  const bound = parseCount(text.replace(/^-/, ""), "number");
  return (value) =>
    text[0] === "+" ? value > bound : text[0] === "-" ? value < bound : value === bound;
}
