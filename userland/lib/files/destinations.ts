/** What `cp`, `mv` and `ln` share: where each source goes, and whether it may replace a file. */
import { Errno } from "../../../kernel/abi/errno.ts";
import { FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import { printable } from "../../../kernel/abi/text.ts";
import { confirm } from "../program/confirm.ts";
import { Failure, FileError, UsageError } from "../program/errors.ts";
import { isSameFile, statIfExists } from "./files.ts";
import type { Options } from "../program/options.ts";
import { basename, join } from "./path.ts";
import { print } from "../streams/writer.ts";

/** The options of all three. */
export const DESTINATION_OPTIONS = {
  targetDirectory: ["t=FOLDER", "put every source in FOLDER"],
  noTargetDirectory: ["T", "never take the last operand for a folder to go into"],
  verbose: ["v", "say what is done"],
} as const;

/** The options of `cp` and `mv`. */
export const REPLACING_OPTIONS = {
  interactive: ["i", "ask before replacing a file"],
  noClobber: ["n", "never replace a file"],
  update: ["u", "replace only older files"],
} as const;

/** The paths that this program has filled, by their spelling in lower case. */
const filled = new Map<string, string>();

/** Each source with the path that it is to have. With `follow` off, a link is not a folder. */
export function pairUp(
  operands: string[],
  options: Options<typeof DESTINATION_OPTIONS>,
  follow = true,
): [source: string, target: string][] {
  const sources = [...operands];
  const last = options.targetDirectory ?? sources.pop()!;
  if (sources.length === 0) throw new UsageError(`missing destination after '${last}'`);
  if (!options.noTargetDirectory && statIfExists(last, follow)?.kind === FileKind.DIRECTORY) {
    // The contents of `..` go into the folder, never beside it.
    return sources.map((source) => [source, join(last, basename(source).replace(/^\.\.$/, "."))]);
  }
  if (sources.length > 1 || options.targetDirectory) throw new FileError(Errno.ENOTDIR, last);
  return [[sources[0]!, last]];
}

/** Whether the options let `source` replace `old`, which is at `target`. Throws if nothing could. */
export function mayReplace(
  source: Stat,
  old: Stat,
  target: string,
  options: Options<typeof REPLACING_OPTIONS>,
): boolean {
  if (options.noClobber) return false;
  if (source.kind === FileKind.DIRECTORY && old.kind !== FileKind.DIRECTORY) {
    throw new FileError(Errno.ENOTDIR, target);
  }
  if (source.kind !== FileKind.DIRECTORY && old.kind === FileKind.DIRECTORY) {
    throw new FileError(Errno.EISDIR, target);
  }
  if (options.update && old.modified >= source.modified) return false;
  // `mv a/x b/x c` would lose a file, and so would copying both `x` and `X` to FAT.
  const earlier = filled.get(target.toLowerCase());
  const made = earlier === undefined ? undefined : statIfExists(earlier, false);
  if (made && isSameFile(made, old)) {
    throw new Failure(`${target}: will not overwrite '${earlier}', which was just made`);
  }
  return !options.interactive || confirm("overwrite", target);
}

/** Notes that `target` now holds `source`, and with `-v` says so. */
export function noteFilled(source: string, target: string, verbose: boolean): void {
  filled.set(target.toLowerCase(), target);
  if (verbose) print(printable(`'${source}' -> '${target}'`));
}
