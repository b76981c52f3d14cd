/**
 * The files that a patch reads and writes. Contents are byte texts.
 *
 * A name from the patch stays inside the working folder. Only the user can name a file elsewhere.
 */
import { FileKind, type Stat } from "../../../kernel/abi/stat.ts";
import { canonicalPath } from "../../lib/files/canonical.ts";
import { Confinement } from "../../lib/files/confined.ts";
import { rewrite } from "../../lib/files/drafts.ts";
import { makeFolders, readFile, readLink, statIfExists } from "../../lib/files/files.ts";
import { dirname, join } from "../../lib/files/path.ts";
import { checkFile, Failure } from "../../lib/program/errors.ts";
import { byteText, fromByteText, toByteText, writeByteText } from "../../lib/streams/byte_text.ts";
import * as sys from "../../lib/sys.ts";
import type { Settings } from "./options.ts";

/** A Unix mode has the `FileKind` above this many bits. */
const KIND_SHIFT = 12;
const PERMISSIONS = 0o777;

export interface Contents {
  text: string;
  /** With the kind of file in its top bits. */
  mode: number | undefined;
}

export class Tree {
  readonly #within = new Confinement(".");
  /** The real paths of the names that the user gave. */
  readonly #named = new Map<string, string>();
  /** What a dry run would have written, so that a later part for the same file still fits. */
  readonly #pretended = new Map<string, Contents | undefined>();

  constructor(readonly settings: Settings) {
    const { file, output, rejectFile } = settings;
    const beside = [file, output].flatMap((it) => it ? [it, `${it}.rej`, this.backupOf(it)] : []);
    for (const name of rejectFile ? [rejectFile, ...beside] : beside) {
      const isOwn = name === file || name === output || name === rejectFile;
      const folder = canonicalPath(dirname(name), "any");
      const path = isOwn ? canonicalPath(name, "any") : join(folder, name.split("/").at(-1)!);
      this.#named.set(name, path);
    }
    sys.refuseLinks();
  }

  backupOf(name: string): string {
    const { prefix = "", suffix = prefix ? "" : ".orig" } = this.settings;
    return prefix + name + suffix;
  }

  has(name: string): boolean {
    return Boolean(this.#pretended.has(name) ? this.#pretended.get(name) : this.#stat(name));
  }

  /** A symbolic link's text is its target, as git has it. It is read only if one is expected. */
  read(name: string, expectedMode = 0): Contents | undefined {
    if (this.#pretended.has(name)) return this.#pretended.get(name);
    const [path, file] = [this.#pathOf(name), this.#stat(name)];
    if (!file) return undefined;
    const mode = file.kind << KIND_SHIFT | file.mode;
    if (isLink(mode) && isLink(expectedMode)) return { text: toByteText(readLink(path)), mode };
    if (file.kind !== FileKind.FILE) throw new Failure(`${name}: is not a regular file`);
    return { text: byteText(readFile(path)), mode };
  }

  write(name: string, { text, mode }: Contents): void {
    const path = this.#pathOf(name);
    if (this.settings.dryRun) return void this.#pretended.set(name, { text, mode });
    makeFolders(dirname(path), () => {});
    const old = this.#stat(name);
    if (old && (old.kind === FileKind.SYMLINK || isLink(mode))) checkFile(sys.unlink(path), name);
    if (isLink(mode)) return void checkFile(sys.symlink(fromByteText(text), path), name);
    rewrite(path, (output) => writeByteText(output, text));
    // A volume that keeps no modes refuses, and nothing is lost by that.
    if (mode !== undefined && (mode & PERMISSIONS) !== (old && old.mode & PERMISSIONS)) {
      sys.setAttributes(path, { mode: mode & PERMISSIONS });
    }
  }

  /** The folders that this leaves empty go too. */
  remove(name: string): void {
    if (this.settings.dryRun) return void this.#pretended.set(name, undefined);
    checkFile(sys.unlink(this.#pathOf(name)), name);
    if (this.#named.has(name)) return;
    while ((name = dirname(name)) !== "." && sys.rmdir(this.#pathOf(name)) === 0);
  }

  #stat(name: string): Stat | undefined {
    return statIfExists(this.#pathOf(name), false);
  }

  #pathOf(name: string): string {
    return this.#named.get(name) ?? this.#within.pathOf(name);
  }
}

function isLink(mode = 0): boolean {
  return mode >> KIND_SHIFT === FileKind.SYMLINK;
}
