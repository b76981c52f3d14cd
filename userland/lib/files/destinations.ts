/** What `cp`, `mv`, `ln` and `install` share: where each source goes, and whether it may replace a file. */
import { Errno } from "../../../kernel/abi/errno.ts";
import { FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import { confirm } from "../program/confirm.ts";
import { checkFile, Failure, FileError, UsageError } from "../program/errors.ts";
import { chooseFrom, type Options } from "../program/options.ts";
import * as sys from "../sys.ts";
import { withDraft } from "./drafts.ts";
import { isSameFile, listFolder, stat, statIfExists } from "./files.ts";
import { quoted } from "./names.ts";
import { basename, dirname, join } from "./path.ts";

/** The options of all of them. */
export const DESTINATION_OPTIONS = {
  backup: ["b [=HOW]", "keep a file that is replaced: simple, numbered, existing or none"],
  suffix: ["S=SUFFIX", "end the name of such a file with this, not ~"],
  targetDirectory: ["t=FOLDER", "put every source in FOLDER"],
  noTargetDirectory: ["T", "never take the last operand for a folder to go into"],
  verbose: ["v", "say what is done"],
} as const;

/** The options of `cp` and `mv`. */
export const REPLACING_OPTIONS = {
  interactive: ["i", "ask before replacing a file"],
  noClobber: ["n", "never replace a file"],
  update: ["u", "replace only older files"],
  stripTrailingSlashes: ["", "take the slashes off the end of each source"],
} as const;

/** What `DESTINATION_OPTIONS` were given as. */
export type Destination = Options<typeof DESTINATION_OPTIONS>;

/** The paths that this program has filled, by their spelling in lower case. */
const filled = new Map<string, string>();

/** Each source with the path that it is to have. With `follow` off, a link is not a folder. */
export function pairUp(
  operands: string[],
  options: Destination & { stripTrailingSlashes?: boolean; parents?: boolean },
  follow = true,
): [source: string, target: string][] {
  if (options.noTargetDirectory && options.targetDirectory) throw new UsageError("give -t or -T");
  let sources = [...operands];
  const last = options.targetDirectory ?? sources.pop()!;
  if (sources.length === 0) throw new UsageError(`missing destination after '${last}'`);
  if (options.stripTrailingSlashes) sources = sources.map((path) => path.replace(/(.)\/+$/s, "$1"));
  if (!options.noTargetDirectory && statIfExists(last, follow)?.kind === FileKind.DIRECTORY) {
    if (options.parents) return sources.map((path) => [path, join(last, path.replace(/^\/+/, ""))]);
    // The contents of `..` go into the folder, never beside it.
    return sources.map((source) => [source, join(last, basename(source).replace(/^\.\.$/, "."))]);
  }
  if (sources.length > 1 || options.targetDirectory || options.parents) {
    throw new FileError(Errno.ENOTDIR, last);
  }
  return [[sources[0]!, last]];
}

/** Whether the options let `source` replace `old`, which is at `target`. Throws if nothing could. */
export function mayReplace(
  source: Stat,
  old: Stat,
  target: string,
  options: Destination & Options<typeof REPLACING_OPTIONS>,
): boolean {
  if (options.noClobber) return false;
  const wasFolder = old.kind === FileKind.DIRECTORY;
  if (wasFolder !== (source.kind === FileKind.DIRECTORY)) {
    throw new FileError(wasFolder ? Errno.EISDIR : Errno.ENOTDIR, target);
  }
  if (options.update && old.modified >= source.modified) return false;
  // `mv a/x b/x c` would lose a file, and so would copying both `x` and `X` to FAT.
  const earlier = filled.get(target.toLowerCase());
  const made = earlier === undefined ? undefined : statIfExists(earlier, false);
  if (made && isSameFile(made, old) && backupKind(options) !== "numbered") {
    throw new Failure(`${target}: will not overwrite '${earlier}', which was just made`);
  }
  return !options.interactive || confirm("overwrite", target);
}

/** Notes that this program has filled `target`. */
export function noteFilled(target: string): void {
  filled.set(target.toLowerCase(), target);
}

/** How the options say to name the backup of a file that is replaced, if there is to be one. */
export function backupKind({ backup, suffix }: Destination) {
  if (backup === undefined && suffix === undefined) return undefined;
  const word = backup || sys.environment.get("VERSION_CONTROL") || "existing";
  const simple = { none: undefined, off: undefined, simple: "simple", never: "simple" };
  const counted = { numbered: "numbered", t: "numbered", existing: "existing", nil: "existing" };
  return chooseFrom(word, { ...simple, ...counted });
}

/** The name for the next backup of a file. */
export function backupName(target: string, options: Destination): string {
  const kind = backupKind(options);
  const start = `${basename(target)}.~`;
  const highest = listFolder(dirname(target)).filter(({ name }) => name.startsWith(start))
    .reduce((most, { name }) => Math.max(most, parseInt(name.slice(start.length)) || 0), 0);
  const suffix = kind === "numbered" || kind === "existing" && highest > 0
    ? `.~${highest + 1}~`
    : options.suffix || sys.environment.get("SIMPLE_BACKUP_SUFFIX") || "~";
  return target.replace(/\/+$/, "") + (suffix.includes("/") ? "~" : suffix);
}

/**
 * Moves the file at `target` aside if the options ask for a backup, lets `fill` make the new one,
 * and returns the backup's name. If `fill` fails, the old file is put back.
 */
export function withBackup(source: string, target: string, options: Destination, fill: () => void) {
  if (!backupKind(options) || !statIfExists(target, false)) return void fill();
  const name = backupName(target, options);
  if (isSameName(source, name)) {
    throw new Failure(`${target}: its backup would replace '${source}'`);
  }
  checkFile(sys.rename(target, name), name);
  try {
    fill();
  } catch (error) {
    sys.rename(name, target);
    throw error;
  }
  return name;
}

/** What `-v` says of a file that has gone to `target`. */
export function arrival(source: string, target: string, backup?: string): string {
  return `${quoted(source)} -> ${quoted(target)}${backup ? ` (backup: ${quoted(backup)})` : ""}`;
}

/** Whether two paths are one name in one folder. */
export function isSameName(a: string, b: string): boolean {
  if (basename(a) !== basename(b) || !statIfExists(a, false)) return false;
  return isSameFile(stat(dirname(a)), stat(dirname(b)));
}

/** Makes a link in place of any file at `path`. If that fails, the old file stays. */
export function linkOver(link: typeof sys.link, target: string, path: string): void {
  if (!statIfExists(path, false)) return void checkFile(link(target, path), path);
  if (isSameName(target, path)) throw new Failure(`'${target}' and '${path}' are the same file`);
  withDraft(path, (draft) => {
    checkFile(link(target, draft), path);
    checkFile(sys.rename(draft, path), path);
  });
}
