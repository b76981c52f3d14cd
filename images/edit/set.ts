/** Changing what a volume stores about a file, as `chmod`, `chown` and `mattrib` do. */
import type { DosFlags, Volume } from "../../fs/volume.ts";
import { nanosecondsOf } from "../../host/files.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { type Attributes, FileKind } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { MODE_BITS, MOST_ID } from "../formats.ts";
import { FLAG_LETTERS } from "./entries.ts";
import { about, find, makeFolders, named } from "./paths.ts";
import type { Owner } from "./plant.ts";

/** What to change about a file. What is left out stays as it is. */
export interface FileChanges {
  /** The twelve permission bits, or a mode as `chmod` takes it, such as `"u+s,go-w"`. */
  mode?: number | string | undefined;
  /** Its owner and group. FAT has none. */
  owner?: Owner | undefined;
  /** FAT's flags to set and clear, such as `"+h-r"`: read-only, hidden, system and archive. */
  attributes?: string | undefined;
  /** When its contents last changed. */
  modified?: Date | undefined;
}

const WHO: Record<string, number> = { u: 0o4700, g: 0o2070, o: 0o1007, a: MODE_BITS };
const RIGHTS: Record<string, number> = { r: 0o444, w: 0o222, x: 0o111, s: 0o6000, t: 0o1000 };
const CLAUSE = /^([ugoa]*)((?:[-+=][rwxXst]*)+)$/;

/** Changes the file that `path` leads to. If one change cannot be made, none is. */
export function setFile(
  volume: Volume,
  path: string,
  { mode, owner, attributes, modified }: FileChanges,
  notify?: (message: string) => void,
): void {
  const { file } = find(volume, path, true);
  about(path, () => {
    const stat = volume.stat(file);
    const changes: Attributes = { ...checkOwner(owner) };
    if (mode !== undefined) changes.mode = applyMode(mode, stat.mode, stat.kind);
    if (modified) changes.modified = nanosecondsOf(modified);
    if (owner && volume.dosFlags) throw noOwners();
    if (attributes !== undefined) {
      if (!volume.setDosFlags) throw new SystemError(Errno.EPERM, "Only FAT has such attributes");
      volume.setDosFlags(file, parseFlags(attributes));
    }
    volume.setAttributes(file, changes);
    const now = volume.stat(file).mode;
    if ((changes.mode ?? now) === now) return;
    notify?.(printable(`${path}: FAT keeps only "read-only", so its mode is ${now.toString(8)}`));
  });
}

/** Makes a folder and any that are missing above it. The new ones get the owner. */
export function makeOwnedFolders(volume: Volume, path: string, owner: Owner | undefined): void {
  if (volume.dosFlags && (owner?.uid || owner?.gid)) throw named(noOwners(), path);
  makeFolders(volume, path, checkOwner(owner));
}

/** Passes an owner through, or throws if Linux could not have its numbers. */
export function checkOwner(owner: Owner | undefined): Owner | undefined {
  const fits = (id: number) => Number.isInteger(id) && id >= 0 && id <= MOST_ID;
  if (Object.values(owner ?? {}).every(fits)) return owner;
  throw new SystemError(Errno.EINVAL, `An owner and a group are numbers from 0 to ${MOST_ID}`);
}

function applyMode(wanted: number | string, mode: number, kind: FileKind): number {
  const text = typeof wanted === "number" ? wanted.toString(8) : wanted;
  if (/^0*[0-7]{1,4}$/.test(text)) return parseInt(text, 8);
  for (const clause of text.split(",")) {
    const [, who, steps] = CLAUSE.exec(clause) ?? refuse(text, "a mode such as 644 or u+s,go-w");
    const whose = bitsOf(who || "a", WHO);
    for (const [, sign, letters] of steps!.matchAll(/([-+=])(\w*)/g)) {
      const searchable = kind === FileKind.DIRECTORY || mode & RIGHTS.x!;
      const bits = bitsOf(letters!.replaceAll("X", searchable ? "x" : ""), RIGHTS) & whose;
      mode = sign === "-" ? mode & ~bits : (sign === "=" ? mode & ~whose : mode) | bits;
    }
  }
  return mode;
}

function parseFlags(text: string): Partial<DosFlags> {
  if (!/^([-+][rhsa]+[, ]?)+$/i.test(text)) refuse(text, "+ and - before any of r, h, s and a");
  const flags: Partial<DosFlags> = {};
  for (const [, sign, letters] of text.toLowerCase().matchAll(/([-+])(\w+)/g)) {
    for (const letter of letters!) flags[FLAG_LETTERS[letter]!] = sign === "+";
  }
  return flags;
}

function bitsOf(letters: string, table: Record<string, number>): number {
  return [...letters].reduce((bits, letter) => bits | table[letter]!, 0);
}

function noOwners(): SystemError {
  return new SystemError(Errno.EPERM, "FAT has no owners");
}

function refuse(text: string, wanted: string): never {
  throw new SystemError(Errno.EINVAL, `"${text}" is not ${wanted}`);
}
