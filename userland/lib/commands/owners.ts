/** All of `chown` and `chgrp` but their names. Owners are kept for other systems, and not enforced. */
import type { Attributes, Stat } from "../../../kernel/abi/stat.ts";
import { CHANGE_OPTIONS, changeEach } from "../files/changes.ts";
import { stat } from "../files/files.ts";
import { ownerName, parseOwner } from "../files/modes.ts";
import { quoted } from "../files/names.ts";
import { FOLLOWING, FOLLOWING_OPTIONS } from "../files/walk.ts";
import { checkFile, Failure, UsageError } from "../program/errors.ts";
import { type Arguments, lastGiven } from "../program/options.ts";
import * as sys from "../sys.ts";

/** An owner and a group. One that is left out stays as it is, or may be any. */
export type Owners = Pick<Attributes, "uid" | "gid">;

/** The options of both. */
export const OWNER_OPTIONS = {
  noDereference: ["h", "change a link itself, not what it leads to"],
  dereference: ["", "undo -h"],
  from: ["=OWNER:GROUP", "change only files that have these now"],
  ...FOLLOWING_OPTIONS,
  ...CHANGE_OPTIONS,
} as const;

/** Reads `OWNER`, `OWNER:GROUP` or `:GROUP`. `root:` is root's group too. */
function parseOwners(text: string): Owners {
  const [owner = "", group] = text.replace(/^root:$/, "0:0").split(/[:.](.*)/s);
  if (owner && group === "") throw new Failure(`'${text}' names no group`);
  return { ...owner && { uid: parseOwner(owner) }, ...group && { gid: parseOwner(group) } };
}

/** Runs either program. `what` is `ownership` or `group`. */
export function changeOwners(call: Arguments<typeof OWNER_OPTIONS>, what: string): void {
  const { options, operands, given } = call;
  const wanted = wantedOwners(call, what === "group");
  if (operands.length === 0) throw new UsageError("missing operand");
  const onLinks = lastGiven(given, "noDereference", "dereference") === "noDereference";
  const inTrees = FOLLOWING[lastGiven(given, "H", "L", "P") ?? "P"];
  const following = options.recursive ? inTrees : onLinks ? "none" : "top";
  const follow = !onLinks && following !== "none";
  const only = parseOwners(options.from ?? "");
  const has = (file: Stat, { uid = file.uid, gid = file.gid }: Owners) =>
    file.uid === uid && file.gid === gid;
  const spell = ({ uid, gid }: Owners) =>
    [...what === "group" ? [] : [uid], ..."gid" in wanted ? [gid] : []]
      .map((id) => id === undefined ? "" : ownerName(id)).join(":");

  changeEach(operands, options, following, ({ path }) => {
    const old = stat(path, follow);
    if (has(old, only)) checkFile(sys.setAttributes(path, wanted, follow), path);
    return has(old, wanted) || !has(old, only)
      ? [`${what} of ${quoted(path)} retained as ${spell(old)}`, false]
      : [`changed ${what} of ${quoted(path)} from ${spell(old)} to ${spell(wanted)}`, true];
  });
}

function wantedOwners({ options, operands }: Arguments<typeof OWNER_OPTIONS>, ofGroup: boolean) {
  if (options.reference === undefined) return parseOwners((ofGroup ? ":" : "") + operands.shift());
  const { uid, gid } = stat(options.reference);
  return ofGroup ? { gid } : { uid, gid };
}
