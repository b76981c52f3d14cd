/** `grep`: its patterns and its files. The status is 0 for a line found, 1 for none, 2 for trouble. */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { toByteText } from "../../lib/streams/byte_text.ts";
import { FileError, UsageError } from "../../lib/program/errors.ts";
import { statIfExists } from "../../lib/files/files.ts";
import { globToRegExp } from "../../lib/patterns/glob.ts";
import { refuseOwnOutput } from "../../lib/streams/inputs.ts";
import { shownName } from "../../lib/files/names.ts";
import { type Arguments, parseArguments } from "../../lib/program/options.ts";
import { basename, join } from "../../lib/files/path.ts";
import { attemptEach, exit, main } from "../../lib/program/program.ts";
import { parseCount } from "../../lib/format/quantities.ts";
import { withInput } from "../../lib/streams/reader.ts";
import { decodeSavedText } from "../../lib/streams/saved_text.ts";
import { walk } from "../../lib/files/walk.ts";
import { print } from "../../lib/streams/writer.ts";
import { compile } from "./matcher.ts";
import { OPTIONS, type Settings } from "./options.ts";
import { type Plan, scan } from "./scan.ts";

type Call = Arguments<typeof OPTIONS>;

const TROUBLE = 2;

main(() => {
  const call = parseArguments({
    summary: "Print the lines that match a pattern",
    operands: "PATTERN [FILE]...",
    options: OPTIONS,
  });
  const { options, operands } = call;
  const plan = makePlan(takePatterns(call), options);
  let found = false;
  let troubled = false;

  const search = (path: string, named: boolean) => {
    withInput(path, (input) => {
      const name = path === "-" ? "(standard input)" : shownName(path);
      const label = options.withFilename || named && !options.noFilename ? name : undefined;
      if (plan.printing) refuseOwnOutput(input);
      const count = scan(input, label, plan);
      found ||= count > 0;
      if (options.quiet) return found && exit(0);
      if (options.filesWithMatches || options.filesWithoutMatch) {
        if (count > 0 === options.filesWithMatches) print(name);
      } else if (options.count) print(label === undefined ? `${count}` : `${label}:${count}`);
    });
  };
  const searchOrSkip = (path: string, named: boolean) => {
    try {
      search(path, named);
    } catch (error) {
      if (!options.noMessages || !(error instanceof FileError) || error.path !== path) throw error;
      troubled = true;
    }
  };

  const wanted = nameFilter(call);
  const paths = operands.length > 0 ? operands : [options.recursive ? "." : "-"];
  const worked = attemptEach(paths, (top) => {
    if (!options.recursive || top === "-" || statIfExists(top)?.kind !== FileKind.DIRECTORY) {
      return searchOrSkip(top, operands.length > 1);
    }
    const whole = walk(join(top, ""), {
      enter({ path, stat: { kind }, depth }) {
        if (depth > 0 && !wanted(basename(path), kind)) return false;
        if (kind !== FileKind.FILE) return;
        searchOrSkip(operands.length > 0 || path === "./-" ? path : path.slice("./".length), true);
      },
    });
    troubled ||= !whole;
  });
  return !worked || troubled ? TROUBLE : Number(!found);
}, TROUBLE);

/** The patterns of `-e` and `-f`, or else the first operand, which is then taken away. */
function takePatterns({ given, operands }: Call): string[] {
  const lists = given.filter(([key]) => key === "regexp" || key === "file").map(([key, value]) => {
    if (key === "regexp") return value.split("\n");
    const text = decodeSavedText(withInput(value, (input) => input.readAll()));
    return text === "" ? [] : text.replace(/\n$/, "").split("\n");
  });
  if (lists.length === 0 && operands.length === 0) throw new UsageError("missing pattern");
  return (lists.length > 0 ? lists.flat() : operands.shift()!.split("\n")).map(toByteText);
}

function makePlan(patterns: string[], options: Settings): Plan {
  const { afterContext = options.context, beforeContext = options.context, maxCount } = options;
  const oneWillDo = options.quiet || options.filesWithMatches || options.filesWithoutMatch;
  const most = maxCount === undefined ? Infinity : parseCount(maxCount, "count");
  const printing = !oneWillDo && !options.count;
  return {
    matcher: compile(patterns, options),
    options,
    most: oneWillDo ? Math.min(most, 1) : most,
    printing,
    before: parseCount(beforeContext ?? "0", "context"),
    after: parseCount(afterContext ?? "0", "context"),
    parted: printing && (afterContext ?? beforeContext) !== undefined,
  };
}

function nameFilter({ given }: Call): (name: string, kind: FileKind) => boolean {
  const [included, excluded, excludedFolders] = ["include", "exclude", "excludeDir"].map(
    (option) => {
      return given.filter(([key]) => key === option).map(([, glob]) => globToRegExp(glob));
    },
  );
  return (name, kind) => {
    const matches = (glob: RegExp) => glob.test(name);
    if (kind === FileKind.DIRECTORY) return !excludedFolders!.some(matches);
    return !excluded!.some(matches) && (included!.length === 0 || included!.some(matches));
  };
}
