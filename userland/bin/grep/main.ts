/** `grep`: its patterns and its files. The status is 0 for a line found, 1 for none, 2 for trouble. */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { stat, statOpen } from "../../lib/files/files.ts";
import { shownName } from "../../lib/files/names.ts";
import { matchesEnd } from "../../lib/files/path.ts";
import { type Visit, walk } from "../../lib/files/walk.ts";
import { parseCount } from "../../lib/format/quantities.ts";
import { Glob } from "../../lib/patterns/glob.ts";
import { Pattern } from "../../lib/patterns/regexp.ts";
import { type Failure, UsageError } from "../../lib/program/errors.ts";
import { allGiven, choose, lastGiven, parseArguments } from "../../lib/program/options.ts";
import { attempt, attemptEach, exit, main, warn } from "../../lib/program/program.ts";
import { toByteText } from "../../lib/streams/byte_text.ts";
import { refuseOwnOutput } from "../../lib/streams/inputs.ts";
import { NEWLINE, type Reader, stdin, withInput } from "../../lib/streams/reader.ts";
import { decodeSavedText } from "../../lib/streams/saved_text.ts";
import { searchFor } from "./matcher.ts";
import { type Call, OPTIONS, type Settings } from "./options.ts";
import { Printer } from "./printer.ts";
import { type Plan, scan, STANDARD_INPUT } from "./scan.ts";

const TROUBLE = 2;
/** How wide `-T` makes numbers when the input's size is not known. */
const STREAM_WIDTH = 19;
const SYNTAXES = {
  basicRegexp: "basic",
  extendedRegexp: "extended",
  fixedStrings: "fixed",
} as const;

main(() => {
  const call = parseArguments({
    summary: "Print the lines that match a pattern",
    operands: "PATTERN [FILE]...",
    options: OPTIONS,
  });
  const { options, operands, given } = call;
  const plan = makePlan(call);
  const naming = lastGiven(given, "withFilename", "noFilename");
  const listing = lastGiven(given, "filesWithMatches", "filesWithoutMatch");
  const folders = lastGiven(given, "directories", "recursive", "dereferenceRecursive");
  const onFolders = folders === "directories"
    ? choose(options.directories!, ["read", "skip", "recurse"])
    : folders && "recurse";
  const onDevices = options.devices && choose(options.devices, ["read", "skip"]);
  let found = false;
  let troubled = false;

  const search = (input: Reader, name: string, several: boolean, inode?: number) => {
    const { printer } = plan;
    printer.label = (naming ? naming === "withFilename" : several) ? name : undefined;
    if (options.initialTab) printer.width = numberWidth(input, options);
    if (plan.printing && plan.most > 1) refuseOwnOutput(input, inode);
    const count = scan(input, plan);
    found ||= count > 0;
    if (options.quiet) return found && exit(0);
    if (!listing) return options.count && printer.count(count);
    if (count > 0 === (listing === "filesWithMatches")) printer.name(name);
  };
  const quietly = (action: () => unknown) => {
    if (!attempt(action, options.noMessages)) troubled = true;
  };

  const wanted = nameFilter(call);
  const enter = ({ path, kind, depth, entry }: Visit): boolean => {
    if ((entry || operands.length > 0) && !wanted(entry?.name ?? path, kind)) return false;
    if (kind === FileKind.DIRECTORY && onFolders === "recurse") return true;
    const skipped = kind === FileKind.DIRECTORY
      ? onFolders === "skip"
      : kind === FileKind.SYMLINK
      ? depth > 0 && !options.dereferenceRecursive
      : kind !== FileKind.FILE && (onDevices ? onDevices === "skip" : depth > 0);
    if (skipped) return false;
    const name = shownName(operands.length > 0 ? path : path.slice("./".length));
    quietly(() =>
      withInput(path, (input) => {
        input.mayWait = kind !== FileKind.FILE;
        const inode = entry?.kind === FileKind.FILE ? entry.inode : undefined;
        search(input, name, depth > 0 || operands.length > 1, inode);
      })
    );
    return false;
  };
  const tops = operands.length > 0 ? operands : [onFolders === "recurse" ? "." : "-"];
  const worked = attemptEach(tops, (top) => {
    if (top === "-") return search(stdin, options.label ?? STANDARD_INPUT, tops.length > 1);
    quietly(() => {
      if (options.noMessages) stat(top);
      const following = options.dereferenceRecursive ? "all" : "top";
      const looped = ({ message }: Failure) => options.noMessages || warn(message);
      if (!walk(top, { following, enter, looped })) troubled = true;
    });
  });
  return !worked || troubled ? TROUBLE : Number(!found);
}, TROUBLE);

function linesIn(path: string): string[] {
  const text = decodeSavedText(withInput(path, (input) => input.readAll()));
  return text === "" ? [] : text.replace(/\n$/, "").split("\n");
}

/** The patterns of `-e` and `-f`, or else the first operand, which is then taken away. */
function takePattern({ given, operands, options }: Call, newline: number): Pattern {
  const lists = given.filter(([key]) => key === "regexp" || key === "file")
    .map(([key, value]) => key === "regexp" ? value.split("\n") : linesIn(value));
  if (lists.length === 0 && operands.length === 0) throw new UsageError("missing pattern");
  const sources = lists.length > 0 ? lists.flat() : operands.shift()!.split("\n");
  const [syntax = "basic", other] = Object.entries(SYNTAXES)
    .filter(([key]) => options[key as keyof typeof SYNTAXES]).map(([, syntax]) => syntax);
  if (other) throw new UsageError("give only one of -E, -F and -G");
  return new Pattern(sources.map(toByteText), {
    syntax,
    ignoreCase: lastGiven(given, "ignoreCase", "noIgnoreCase") === "ignoreCase",
    whole: options.lineRegexp ? "line" : options.wordRegexp ? "word" : undefined,
    lineBreak: newline,
    withinLine: true,
  });
}

function makePlan(call: Call): Plan {
  const { options, given } = call;
  const { afterContext = options.context, beforeContext = options.context, maxCount } = options;
  const newline = options.nullData ? 0 : NEWLINE;
  const pattern = takePattern(call, newline);
  const oneWillDo = options.quiet || options.filesWithMatches || options.filesWithoutMatch;
  const most = /^-\d+$/.test(maxCount ?? "-1") ? Infinity : parseCount(maxCount!, "count");
  const printing = !oneWillDo && !options.count;
  const binary = lastGiven(given, "text", "I", "binaryFiles");
  const asked = binary === "binaryFiles"
    ? choose(options.binaryFiles!, ["binary", "text", "without-match"])
    : binary === "I"
    ? "without-match"
    : binary ?? "binary";
  return {
    search: searchFor(pattern, newline),
    printer: new Printer(pattern, options, newline),
    options,
    newline,
    binary: options.nullData ? "text" : asked,
    most: oneWillDo ? Math.min(most, 1) : most,
    printing,
    before: parseCount(beforeContext ?? "0", "context"),
    after: printing ? parseCount(afterContext ?? "0", "context") : 0,
    parted: printing && (afterContext ?? beforeContext) !== undefined,
  };
}

function numberWidth(input: Reader, { lineNumber }: Settings): number {
  const { kind, size } = statOpen(input);
  return kind === FileKind.FILE ? String(size + Number(lineNumber)).length : STREAM_WIDTH;
}

/** The last glob that matches a file decides. If none does, it is out only if the first includes. */
function nameFilter({ given }: Call): (name: string, kind: FileKind) => boolean {
  const folders = allGiven(given, "excludeDir").map((glob) => new Glob(glob.replace(/\/+$/, "")));
  const rules = given.flatMap(([key, value]) => {
    if (key !== "include" && key !== "exclude" && key !== "excludeFrom") return [];
    return (key === "excludeFrom" ? linesIn(value) : [value])
      .map((glob) => ({ glob: new Glob(glob), wanted: key === "include" }));
  });
  return (name, kind) => {
    if (kind === FileKind.DIRECTORY) return !folders.some((glob) => matchesEnd(glob, name));
    return rules.findLast(({ glob }) => matchesEnd(glob, name))?.wanted ?? !rules[0]?.wanted;
  };
}
