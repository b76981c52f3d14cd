/** `tar`'s command line, in which a `-C` counts for the names that follow it. */
import { decodeText } from "../../../kernel/abi/text.ts";
import { join } from "../../lib/files/path.ts";
import { UsageError } from "../../lib/program/errors.ts";
import { type Arguments, parseArguments } from "../../lib/program/options.ts";
import { withInput } from "../../lib/streams/reader.ts";
import { decodeSavedText } from "../../lib/streams/saved_text.ts";
import * as sys from "../../lib/sys.ts";

const OPTIONS = {
  create: ["c", "make an archive of the NAMEs"],
  list: ["t", "list its members, or only the NAMEs"],
  extract: ["x --get", "unpack them"],
  append: ["r", "add the NAMEs to it"],
  update: ["u", "add those that are newer than their members"],
  compare: ["d --diff", "say how the files differ from their members"],
  file: ["f=ARCHIVE", "use ARCHIVE, not standard input or output"],
  directory: ["C=FOLDER", "look for the NAMEs that follow in FOLDER, or unpack there"],
  verbose: ["v", "name each member; with -t or another -v, describe it"],
  gzip: ["z --gunzip", "compress with gzip; reading notices that by itself"],
  autoCompress: ["a", "do so if ARCHIVE ends in .gz or .tgz"],
  filesFrom: ["T=FILE", "take NAMEs from the lines of FILE"],
  null: ["", "those end with a NUL"],
  exclude: ["=PATTERN", "leave out what matches"],
  excludeFrom: ["X=FILE", "likewise for each line of FILE"],
  excludeVcs: ["", "leave out .git and its like"],
  wildcards: ["", "with -t and -x, NAMEs are patterns"],
  noWildcards: ["", "exclusions are not"],
  anchored: ["", "exclusions match only from the start of a name"],
  noAnchored: ["", "NAMEs match after any slash"],
  noRecursion: ["", "take a folder without its contents"],
  transform: ["=s/OLD/NEW/ --xform", "change names, as sed would"],
  stripComponents: ["=COUNT", "with -x, drop the first COUNT parts of each name"],
  toStdout: ["O", "with -x, write the files to standard output"],
  keepOldFiles: ["k", "fail at a file that exists"],
  skipOldFiles: ["", "pass over it"],
  keepNewerFiles: ["", "pass over it unless its member is newer"],
  overwrite: ["", "replace it, which is usual"],
  touch: ["m", "do not set files' times"],
  preservePermissions: ["p --same-permissions", "set their modes exactly, which is usual"],
  noSamePermissions: ["", "obey the umask"],
  sameOwner: ["", "set their owners, which is usual"],
  noSameOwner: ["o", "do not"],
  numericOwner: ["", "store and show no owners' names"],
  owner: ["=NAME[:ID]", "store this owner"],
  group: ["=NAME[:ID]", "store this group"],
  mode: ["=MODE", "change the stored modes, as chmod would"],
  mtime: ["=DATE", "store this time"],
  sort: ["=name", "store a folder's files in order, which is usual"],
  format: ["H=gnu|pax|ustar", "write this format, not gnu"],
  posix: ["", "write pax"],
  sparse: ["S", "is accepted, but holes are stored as zeros"],
  dereference: ["h", "store what symbolic links lead to"],
  hardDereference: ["", "store a file again under each of its names"],
  oneFileSystem: ["", "keep to the volume of each NAME"],
  absoluteNames: ["P", "store a leading / or ../ too"],
  removeFiles: ["", "remove the files once the archive is whole"],
  blockingFactor: ["b=COUNT", "fill the archive to a multiple of COUNT blocks, not 20"],
  ignoreZeros: ["i", "read on past the end mark"],
  fullTime: ["", "show seconds too"],
  utc: ["", "show times in UTC"],
} as const;

/** An operand, and the folder of the `-C`s before it. */
export interface Name {
  name: string;
  folder: string;
}

export interface Call extends Omit<Arguments<typeof OPTIONS>, "operands"> {
  names: Name[];
  /** Where all the `-C`s lead. */
  folder: string;
}

export function parseCall(): Call {
  const usage = {
    summary: "Keep many files in one archive, or get them out",
    operands: "[NAME]...",
    options: OPTIONS,
    notes: `For example: tar czf notes.tgz notes; tar tvf notes.tgz; tar xf notes.tgz -C /tmp
Nothing is ever unpacked outside the folder, whether by .., a leading / or a link.`,
  };
  let words = withDashes(sys.args.slice(1));
  const { options, given } = parseArguments(usage, words);
  const names: Name[] = [];
  let folder = "";
  while (words.length > 0) {
    const part = parseArguments({ ...usage, optionsFirst: true }, words);
    for (const [key, value] of part.given) {
      if (key === "directory") folder = pathOf({ folder, name: value });
      if (key !== "filesFrom") continue;
      for (const name of linesOf(value, options.null)) names.push({ name, folder });
    }
    const optionsEnded = words.at(-part.operands.length - 1) === "--";
    const next = optionsEnded ? -1 : part.operands.findIndex((word) => /^-./s.test(word));
    words = next < 0 ? [] : part.operands.splice(next);
    for (const name of part.operands) names.push({ name, folder });
  }
  return { options, given, names, folder };
}

export function pathOf({ folder, name }: Name): string {
  return name.startsWith("/") || name === "" ? name : join(folder, name);
}

/** The lines of a list that are not empty. */
export function linesOf(path: string, endInNul = false): string[] {
  const bytes = withInput(path, (input) => input.readAll());
  return (endInNul ? decodeText(bytes).split("\0") : decodeSavedText(bytes).split("\n"))
    .filter(Boolean);
}

/** In the old style, the first word is all letters, and their values follow in turn. */
function withDashes([keys = "--", ...rest]: string[]): string[] {
  if (keys.startsWith("-")) return [keys, ...rest];
  const spelled = [...keys].flatMap((letter) => {
    if (!Object.values(OPTIONS).some(([spelling]) => spelling.startsWith(`${letter}=`))) {
      return [`-${letter}`];
    }
    if (rest.length === 0) throw new UsageError(`option '${letter}' needs a value`);
    return [`-${letter}`, rest.shift()!];
  });
  return [...spelled, ...rest];
}
