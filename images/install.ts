/**
 * Puts the system on a volume, or brings it up to date: the programs, and `skeleton/` beside them.
 *
 * The volume keeps a list of what was installed, with each file's hash. A file that no longer has
 * that hash is the user's, and is neither replaced nor removed. An update that is cut short can
 * simply be run again.
 */
import { posix } from "node:path";
import type { Volume } from "../fs/volume.ts";
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import { FileKind } from "../kernel/abi/stat.ts";
import { decodeText, encodeText } from "../kernel/abi/text.ts";
import { readFile, writeFile } from "./edit/files.ts";
import { about, locate, makeFolders, type Place } from "./edit/paths.ts";
import { digestOf } from "./programs/stamp.ts";
import { tooMany } from "./small_system.ts";
import type { SystemFile } from "./system.ts";

/** A line for each file, as `sha256sum` prints them. */
const LIST = "/lib/installed.sha256";
/** Git keeps no empty folder, so the skeleton cannot have these. */
const FOLDERS = ["/bin", "/etc", "/home", "/lib", "/tmp"];
const PROGRAM_MODE = 0o755;
/** No system file is as large, so a larger one is the user's, and is not read. */
const LARGEST_FILE = 16 * 1024 * 1024;

/** Whether the system was ever installed on a volume. */
export function hasSystem(volume: Volume): boolean {
  return isPresent(volume, LIST);
}

/** Whether a path names anything. */
export function isPresent(volume: Volume, path: string): boolean {
  return existing(volume, path) !== undefined;
}

/**
 * Installs `system`, and removes the files of an earlier one that are no longer in it. A small
 * volume keeps `reserve` bytes free for the caller. Returns the programs that it had no room for.
 */
export async function installSystem(
  volume: Volume,
  system: SystemFile[],
  reserve = 0,
): Promise<string[]> {
  const old = decodeText(contentsOf(volume, LIST) ?? new Uint8Array()).split("\n").filter(Boolean);
  const oldPaths = new Set(old.map((line) => line.replace(/^\S* +/, "")));
  const leftOut = tooMany(
    system.filter(({ path }) => !oldPaths.has(path)),
    volume.space(),
    reserve,
  );
  const files = system.filter((file) => !leftOut.includes(file));
  const wanted = files.map(({ digest, path }) => lineFor(digest, path));
  if (old.length === 0) FOLDERS.forEach((path) => makeFolders(volume, path));
  // Until the update is over, a file of either system must still be known as ours.
  else writeList(volume, [...new Set([...old, ...wanted])]);

  const isOurs = async (path: string) => {
    const bytes = contentsOf(volume, path);
    return bytes && old.includes(lineFor(await digestOf(bytes), path)) && bytes;
  };
  for (const { path, bytes } of files) {
    const isProgram = path.endsWith(".pso");
    const ours = await isOurs(path);
    const missing = !existing(volume, path) && (isProgram || !oldPaths.has(path));
    oldPaths.delete(path);
    if (!missing && (!ours || sameBytes(ours, bytes))) continue;
    makeFolders(volume, posix.dirname(path));
    about(path, () => writeFile(volume, locate(volume, path, false), [bytes]));
    if (isProgram) volume.setAttributes(existing(volume, path)!.file!, { mode: PROGRAM_MODE });
  }
  for (const path of oldPaths) {
    const place = await isOurs(path) && existing(volume, path);
    if (place) about(path, () => volume.unlink(place.folder, place.name));
  }
  writeList(volume, wanted);
  return leftOut.map(({ path }) => posix.basename(path, ".pso")).sort();
}

function lineFor(digest: string, path: string): string {
  return `${digest}  ${path}`;
}

function writeList(volume: Volume, lines: string[]): void {
  const text = encodeText(lines.map((line) => `${line}\n`).join(""));
  about(LIST, () => writeFile(volume, locate(volume, LIST, false), [text]));
  volume.sync();
}

function existing(volume: Volume, path: string): Place | undefined {
  try {
    const place = locate(volume, path, false);
    return place.file === undefined ? undefined : place;
  } catch (error) {
    if (error instanceof SystemError && error.errno === Errno.ENOENT) return undefined;
    throw error;
  }
}

function contentsOf(volume: Volume, path: string): Uint8Array | undefined {
  const file = existing(volume, path)?.file;
  if (file === undefined) return undefined;
  const { kind, size } = volume.stat(file);
  return kind === FileKind.FILE && size <= LARGEST_FILE ? readFile(volume, file) : undefined;
}

function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, at) => byte === b[at]);
}
