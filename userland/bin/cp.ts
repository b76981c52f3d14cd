/** `cp`. Links are followed, except in a tree, where they are copied as links. */
import { printable } from "../../kernel/abi/text.ts";
import { EVERYTHING, keepAttributes, type Kept } from "../lib/files/contents.ts";
import { copy, type CopyOptions } from "../lib/files/copy.ts";
import {
  backupKind,
  backupName,
  DESTINATION_OPTIONS,
  pairUp,
  REPLACING_OPTIONS,
} from "../lib/files/destinations.ts";
import { makeFolders, stat } from "../lib/files/files.ts";
import { dirname } from "../lib/files/path.ts";
import { FOLLOWING_OPTIONS } from "../lib/files/walk.ts";
import { UsageError } from "../lib/program/errors.ts";
import { allGiven, choose, lastGiven, parseArguments } from "../lib/program/options.ts";
import { attemptEach, main, warn } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

const OPTIONS = {
  recursive: ["rR", "copy folders and all that is in them"],
  preserve: ["p [=LIST]", "keep mode, ownership and timestamps; or those of LIST, links or all"],
  noPreserve: ["=LIST", "do not keep these"],
  archive: ["a", "the same as -dr --preserve=all"],
  dereference: ["L", "always copy what a link leads to"],
  noDereference: ["P", "always copy a link itself"],
  d: ["d", "the same as -P --preserve=links"],
  H: FOLLOWING_OPTIONS.H,
  link: ["l", "make hard links, not copies"],
  symbolicLink: ["s", "make symbolic links, not copies"],
  attributesOnly: ["", "copy no contents"],
  parents: ["", "put each source's whole path under the folder"],
  force: ["f", "remove a file that cannot be written"],
  removeDestination: ["", "make a new file, and do not write into the old"],
  sparse: ["=WHEN", "turn zeros into holes: always, never, or auto if the source has holes"],
  reflink: ["[=WHEN]", "only auto and never are possible"],
  oneFileSystem: ["x", "leave out the other volumes within a tree"],
  ...REPLACING_OPTIONS,
  ...DESTINATION_OPTIONS,
} as const;

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Copy files and folders",
    operands: "SOURCE... DESTINATION",
    count: [1],
    options: OPTIONS,
  });
  if (options.link && options.symbolicLink) throw new UsageError("give -l or -s");
  if (options.reflink !== undefined) choose(options.reflink, ["auto", "never"]);
  const sparse = choose(options.sparse ?? "auto", ["auto", "always", "never"]);
  const recursive = options.recursive || options.archive;
  const links = lastGiven(given, "dereference", "H", "noDereference", "d", "archive");
  const follows = links ? links === "dereference" : !recursive || options.link;
  const kept = keptAttributes(given);
  const how: CopyOptions = {
    ...options,
    noClobber: lastGiven(given, "noClobber", "interactive") === "noClobber",
    recursive,
    following: follows ? "all" : links === "H" ? "top" : "none",
    kept,
    oneVolume: options.oneFileSystem,
    link: options.link ? sys.link : options.symbolicLink ? sys.symlink : undefined,
    removing: options.removeDestination ? "always" : options.force ? "stubborn" : undefined,
    sparse: sparse === "auto" ? undefined : sparse === "always",
    usualMode: /mode|all/.test(allGiven(given, "noPreserve").join()),
  };
  if (how.noClobber && backupKind(how)) throw new UsageError("give -b or -n");
  const done = new Set<string>();
  attemptEach(pairUp(operands, options), ([from, to]) => {
    const source = from.replace(/^(\.\/)+/, "");
    if (done.has(source) && !backupKind(how)) return warn(`${from}: is given more than once`);
    done.add(source);
    // `cp -bf a a` makes a backup and nothing else.
    if (from === to && options.force && backupKind(how)) to = backupName(to, how);
    if (options.parents) copyWithParents(from, to, how);
    else copy(from, to, how);
  });
});

function keptAttributes(given: [keyof typeof OPTIONS, string][]): Kept {
  let kept = new Set<Kept[number]>();
  const lists = {
    preserve: "mode,ownership,timestamps",
    archive: "all",
    d: "links",
    noPreserve: "",
  };
  for (const [key, value] of given) {
    if (!(key in lists)) continue;
    const named = (value || lists[key as keyof typeof lists]).split(",").flatMap((word) => {
      const choice = choose(word, [...EVERYTHING, "all"]);
      return choice === "all" ? EVERYTHING : choice;
    });
    kept = key === "noPreserve" ? kept.difference(new Set(named)) : kept.union(new Set(named));
  }
  return [...kept];
}

function copyWithParents(from: string, to: string, how: CopyOptions): void {
  stat(from, false);
  const made: [source: string, target: string][] = [];
  const root = to.length - from.replace(/^\/+/, "").length;
  makeFolders(dirname(to), (target) => {
    const source = (from.startsWith("/") ? "/" : "") + target.slice(root);
    if (how.verbose) print(printable(`${source} -> ${target}`));
    made.push([source, target]);
  });
  copy(from, to, how);
  const kept: Kept = how.usualMode ? how.kept : [...how.kept, "mode"];
  for (const [source, target] of made) keepAttributes(source, target, stat(source), kept);
}
