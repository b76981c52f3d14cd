/** The tests, actions and settings that an expression of `find` is made of. */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { Batch } from "../../lib/processes/batch.ts";
import { DAY, now, SECOND } from "../../lib/format/dates.ts";
import { Failure, UsageError } from "../../lib/program/errors.ts";
import { listFolder, stat } from "../../lib/files/files.ts";
import { globToRegExp } from "../../lib/patterns/glob.ts";
import { kindLetter } from "../../lib/files/modes.ts";
import { printPath } from "../../lib/files/names.ts";
import { basename } from "../../lib/files/path.ts";
import { runCommand } from "../../lib/processes/processes.ts";
import { attempt } from "../../lib/program/program.ts";
import { parseCount } from "../../lib/format/quantities.ts";
import { removeOne } from "../../lib/files/remove.ts";
import type { Visit } from "../../lib/files/walk.ts";

/** Says whether a file passes, and may act on it. */
export type Test = (file: Visit) => boolean;

/** What an expression asks of the walk. */
export interface Plan {
  minDepth: number;
  maxDepth: number;
  contentsFirst: boolean;
  /** The expression has an action, so `-print` is not implied. */
  acts: boolean;
  /** Set by `-prune` for the file in hand. */
  pruned: boolean;
  /** What is left to do once the walk is over. */
  finishers: (() => void)[];
}

const SIZE_UNITS: Record<string, number> = { c: 1, b: 512, k: 2 ** 10, M: 2 ** 20, G: 2 ** 30 };
const MINUTE = 60n * SECOND;
const always = () => true;

/** Takes one primary and its values off the front of `words`. */
export function primary(words: string[], plan: Plan): Test {
  const word = words.shift();
  const value = () => {
    if (words.length === 0) throw new UsageError(`'${word}' needs a value`);
    return words.shift()!;
  };
  switch (word) {
    case "-name":
    case "-iname": {
      const glob = globToRegExp(value(), word === "-iname");
      return ({ path }) => glob.test(basename(path));
    }
    case "-path":
    case "-ipath": {
      const glob = globToRegExp(value(), word === "-ipath");
      return ({ path }) => glob.test(path);
    }
    case "-type": {
      const letters = value();
      if (!/^[fdlcbps](,[fdlcbps])*$/.test(letters)) {
        throw new UsageError(`invalid type '${letters}'`);
      }
      return ({ stat: { kind } }) => letters.replace("f", "-").includes(kindLetter(kind));
    }
    case "-size": {
      const [, amount = "", unit] = /^(.*?)([cbkMG]?)$/s.exec(value())!;
      const matches = comparison(amount);
      return ({ stat: { size } }) => matches(Math.ceil(size / SIZE_UNITS[unit || "b"]!));
    }
    case "-mtime":
    case "-mmin": {
      const [matches, start] = [comparison(value()), now()];
      return (file) =>
        matches(Number((start - file.stat.modified) / (word === "-mmin" ? MINUTE : DAY)));
    }
    case "-newer": {
      const { modified } = stat(value(), false);
      return (file) => file.stat.modified > modified;
    }
    case "-empty":
      return ({ path, stat: { kind, size } }) =>
        kind === FileKind.DIRECTORY
          ? listFolder(path).length === 0
          : kind === FileKind.FILE && size === 0;
    case "-true":
    case "-false":
      return () => word === "-true";
    case "-mindepth":
    case "-maxdepth":
      plan[word === "-mindepth" ? "minDepth" : "maxDepth"] = parseCount(value(), "depth");
      return always;
    case "-depth":
      plan.contentsFirst = true;
      return always;
    case "-prune":
      return () => plan.pruned = true;
    case "-print":
    case "-print0":
      plan.acts = true;
      return ({ path }) => attempt(() => printPath(path, word === "-print" ? "\n" : "\0"));
    case "-delete":
      plan.acts = plan.contentsFirst = true;
      return (file) => file.path === "." || attempt(() => removeOne(file));
    case "-exec":
      plan.acts = true;
      return execute(words, plan);
    default:
      throw new UsageError(
        word === undefined ? "the expression is cut short" : `unknown test '${word}'`,
      );
  }
}

/** `+N` is more than N, `-N` is less, and `N` is just that. */
function comparison(text: string): (value: number) => boolean {
  const bound = parseCount(text.replace(/^-/, ""), "number");
  return (value) =>
    text[0] === "+" ? value > bound : text[0] === "-" ? value < bound : value === bound;
}

/** `COMMAND ;` runs for each file, and `COMMAND {} +` for many at once. */
function execute(words: string[], plan: Plan): Test {
  const end = words.findIndex((word, i) => word === ";" || word === "+" && words[i - 1] === "{}");
  if (end < 1) throw new UsageError("-exec needs a command, and then ';' or '{} +'");
  const command = words.splice(0, end);
  if (words.shift() === ";") {
    return ({ path }) => {
      let status = 1;
      attempt(() => status = runCommand(command.map((word) => word.replaceAll("{}", () => path))));
      return status === 0;
    };
  }
  const batch = new Batch(Infinity, (paths) => {
    attempt(() => {
      const status = runCommand([...command.slice(0, -1), ...paths]);
      if (status !== 0) throw new Failure(`${command[0]}: ended with status ${status}`);
    });
  });
  plan.finishers.push(() => batch.flush());
  return ({ path }) => attempt(() => batch.add(path));
}
