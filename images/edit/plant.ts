/**
 * Makes a source's items on a volume, as far as its format can hold them.
 *
 * What is there already is changed no more than it must be. A folder keeps its mode and owner, a
 * link to a folder is followed, and a file gets new contents but stays the same file.
 */
import type { Inode, Volume } from "../../fs/volume.ts";
import { PathError } from "../../host/errors.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { type Attributes, FileKind, type Stat } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { isUnix, SET_ID_BITS } from "../formats.ts";
import type { Job } from "../job.ts";
import { type Item, type Source, split } from "../sources/item.ts";
import { attempt, type CopyOptions, Losses } from "./copy.ts";
import { chunksOf, pourChunks, replaceName, storeFile } from "./files.ts";
import {
  about,
  below,
  fileAt,
  folderAt,
  isFolder,
  locate,
  makeFolders,
  type Place,
} from "./paths.ts";

/** A file's owner and group. One that is left out stays as it is, or is root's for a new file. */
export interface Owner {
  /** The user's number. */
  uid?: number;
  /** The group's number. */
  gid?: number;
}

/** How to plant. */
export interface PlantOptions extends CopyOptions {
  /** If given, no file gets a later time than this, and none keeps when it was last read. */
  latest?: bigint | undefined;
  /** Who owns all that is made or replaced. */
  owner?: Owner | undefined;
  /** Remove a file that is in the way before its successor is made. */
  removeDestination?: boolean | undefined;
}

/** Where the top of a source goes. */
export type Destination = Place & { path: string };

const OTHERS_BITS = 0o077;
/** The volume knows this too, but would say so only after 4 GiB had been copied. */
const LARGEST_FAT_FILE = 2 ** 32 - 1;
const UNSTORABLE = [Errno.EOPNOTSUPP, Errno.E2BIG];

/** Copies a source to a place on a volume. */
export function* plant(volume: Volume, source: Source, top: Destination, options: PlantOptions) {
  using losses = new Losses(options.notify);
  const planter = new Planter(volume, top, source.isArchive, options, losses);
  yield* source.walk((path, origin, look) =>
    attempt(options, planter.pathOf(path), origin, planter.add(path, origin, look))
  );
  yield* planter.finish();
}

class Planter {
  readonly #isUnix: boolean;
  /** The folders that were met, by their paths in the source. */
  readonly #folders = new Map<string, Inode>();
  /** Each folder's times would change, and its attributes be inherited, while it is filled. */
  readonly #unfinished: [Inode, string, Item][] = [];
  /** The name under which each file was written, if another name might lead to it. */
  readonly #written = new Map<Inode, string>();
  /** On FAT, the links that become copies once their files are there, and their targets. */
  readonly #links = new Map<string, string>();

  constructor(
    readonly volume: Volume,
    readonly top: Destination,
    readonly isArchive: boolean,
    readonly options: PlantOptions,
    readonly losses: Losses,
  ) {
    this.#isUnix = isUnix(volume.type);
  }

  /** Where an item goes on the volume. */
  pathOf(path: string): string {
    return path === "" ? this.top.path : below(this.top.path, path);
  }

  *add(path: string, origin: string, look: () => Item | undefined): Job {
    const item = look();
    if (!item) return;
    const place = this.#placeOf(path);
    if (item.kind === FileKind.DIRECTORY) this.#addFolder(path, place, item);
    else if (item.sameAs !== undefined) return yield* this.#addName(path, place, item);
    else if (item.kind === FileKind.FILE) yield* this.#addFile(path, place, item);
    else if (this.#isUnix) this.#addSpecial(path, place, item);
    else if (item.target !== undefined) this.#links.set(path, item.target);
    else throw new PathError(origin, Errno.EPERM, "FAT cannot hold a device, a pipe or a socket");
    if (item.unread) this.losses.add(origin, item.unread);
  }

  *finish(): Job {
    // A link may lead to another, so each round makes those whose files are there.
    for (let before = Infinity; this.#links.size < before;) {
      before = this.#links.size;
      for (const [path, target] of this.#links) yield* this.#copyTarget(path, target);
    }
    for (const path of this.#links.keys()) {
      const cause = "FAT cannot hold a link that leads to no file";
      throw new PathError(this.pathOf(path), Errno.EPERM, cause);
    }
    for (const [folder, path, item] of this.#unfinished) {
      about(this.pathOf(path), () => {
        this.#setExtended(folder, path, item);
        this.volume.setAttributes(folder, this.#timesOf(item));
      });
    }
  }

  #placeOf(path: string): Place {
    if (path === "") return this.top;
    const [above, name] = split(path);
    let folder = this.#folders.get(above);
    if (folder === undefined) {
      // An archive need not list the folders that its files are in.
      folder = makeFolders(this.volume, this.pathOf(above), this.#ownerOf({}));
      this.#folders.set(above, folder);
    }
    return { folder, name, file: this.volume.lookup(folder, name) };
  }

  #addFolder(path: string, place: Place, item: Item): void {
    const { volume } = this;
    this.#checkDistinct(path, place);
    let folder = place.file === undefined ? undefined : folderAt(volume, this.pathOf(path));
    const isNew = folder === undefined;
    if (folder === undefined) {
      if (place.file !== undefined && !this.isArchive) {
        throw new SystemError(Errno.ENOTDIR, "Cannot replace a file with a folder");
      }
      folder = volume.mkdir(place.folder, this.#remove(place).name);
    }
    // A folder that was there keeps its own mode, or a private source would make the root private.
    if (isNew || this.isArchive) this.#setOwnership(folder, path, item, {});
    if (!this.#isUnix) this.#written.set(folder, path);
    this.#folders.set(path, folder);
    this.#unfinished.push([folder, path, item]);
  }

  *#addFile(path: string, place: Place, item: Item): Job {
    const { volume, options: { advance, removeDestination } } = this;
    this.#checkDistinct(path, place);
    if (!this.#isUnix && item.size > LARGEST_FAT_FILE) {
      throw new SystemError(Errno.EFBIG, "File too large: a file on FAT must be under 4 GiB");
    }
    if (place.file !== undefined && (removeDestination || this.isArchive)) {
      item.probe?.();
      this.#checkRoom(place.file, item);
      place = this.#remove(place);
    }
    const old = place.file === undefined ? undefined : volume.stat(place.file);
    // Two files of the source must not become one, because their names are one file here.
    const twin = this.#written.get(place.file!);
    const inherit = twin === undefined ? undefined : this.#heirloomsOf(place.file!, path);
    const file = yield* storeFile(volume, place, (sink) => item.pour!(sink), {
      advance,
      anew: twin !== undefined,
    });
    if (!this.#isUnix || old && old.links > 1) this.#written.set(file, path);
    inherit?.(file);
    this.#setOwnership(file, path, item, this.#timesOf(item));
    this.#setExtended(file, path, item);
    if (old) this.#compare(path, old, item, twin);
  }

  /** One more name for an earlier item. On FAT it is a copy. */
  *#addName(path: string, place: Place, item: Item): Job {
    const { volume } = this;
    const target = this.#links.get(item.sameAs!);
    if (target !== undefined) return void this.#links.set(path, target);
    const { file } = locate(volume, this.pathOf(item.sameAs!), false);
    if (file === undefined) {
      throw new SystemError(Errno.ENOENT, `is a link to ${item.sameAs}, which is not there`);
    }
    if (file === place.file) return;
    if (!this.#isUnix) return yield* this.#addFile(path, place, this.#copyOf(file));
    this.#replace(place, (name) => volume.link(place.folder, name, file));
    this.options.advance?.(item.size);
  }

  #addSpecial(path: string, place: Place, item: Item): void {
    const { volume } = this;
    const { kind, target, device } = item;
    const isAlike = place.file !== undefined && volume.stat(place.file).kind === kind;
    const inherit = isAlike && !this.isArchive ? this.#heirloomsOf(place.file!, path) : undefined;
    let file!: Inode;
    this.#replace(place, (name) => {
      file = target === undefined
        ? volume.mknod!(place.folder, name, kind, device)
        : volume.symlink(place.folder, name, target);
    });
    inherit?.(file);
    this.#setOwnership(file, path, item, this.#timesOf(item));
    this.#setExtended(file, path, item);
  }

  *#copyTarget(path: string, target: string): Job {
    const { volume } = this;
    const from = target.startsWith("/") ? target : below(this.pathOf(split(path)[0]), target);
    const file = fileAt(volume, from);
    if (file === undefined || isFolder(volume, file)) return;
    this.#links.delete(path);
    const job = this.#addFile(path, this.#placeOf(path), this.#copyOf(file));
    yield* attempt({}, this.pathOf(path), path, job);
  }

  /** Notes a file's owner and extended attributes, and returns what gives them to its successor. */
  #heirloomsOf(old: Inode, path: string): (file: Inode) => void {
    const { uid, gid } = this.volume.stat(old);
    const extended = this.volume.extendedAttributes?.(old) ?? new Map();
    return (file) => {
      this.volume.setAttributes(file, { uid, gid });
      this.#setExtended(file, path, { extended });
    };
  }

  #copyOf(file: Inode): Item {
    const { kind, size, mode, accessed, modified } = this.volume.stat(file);
    return { kind, size, mode, accessed, modified, pour: pourChunks(chunksOf(this.volume, file)) };
  }

  /** FAT finds "a" under "A" too, and the second must not silently replace the first. */
  #checkDistinct(path: string, { file }: Place): void {
    const first = this.#isUnix ? undefined : this.#written.get(file!);
    if (first === undefined || split(first)[1] === split(path)[1]) return;
    throw new SystemError(Errno.EEXIST, `FAT cannot tell it from "${split(first)[1]}"`);
  }

  /** Where the need is known beforehand, a file is not removed for a successor that cannot fit. */
  #checkRoom(old: Inode, { size }: Item): void {
    const room = this.volume.space().free + this.volume.stat(old).allocated;
    if (!this.#isUnix && size > room) throw new SystemError(Errno.ENOSPC);
  }

  #remove(place: Place): Place {
    if (place.file === undefined) return place;
    this.#forget(place.file);
    this.volume.unlink(place.folder, place.name);
    return { ...place, file: undefined };
  }

  #replace(place: Place, make: (name: string) => void): void {
    if (place.file !== undefined) this.#forget(place.file);
    replaceName(this.volume, place, make);
  }

  /** Paths that went through a link will lead elsewhere once it is gone. */
  #forget(file: Inode): void {
    this.#written.delete(file);
    if (this.volume.stat(file).kind === FileKind.SYMLINK) this.#folders.clear();
  }

  /** Says what else has changed about a name whose file was replaced. */
  #compare(path: string, old: Stat, { mode = old.mode }: Item, twin: string | undefined): void {
    const say = (what: string) => this.options.notify?.(printable(`${this.pathOf(path)}: ${what}`));
    const change = `its mode was ${octal(old.mode)}, and is now the source's ${octal(mode)}`;
    if (old.kind !== FileKind.FILE) {
      this.#folders.clear();
      say(`was ${old.kind === FileKind.SYMLINK ? "a link" : "a special file"}, and is now a file`);
    } else if (twin !== undefined) say(`is no longer the same file as ${this.pathOf(twin)}`);
    else if (!this.#isUnix) return;
    else if (mode & ~old.mode & OTHERS_BITS) say(`is open to more people: ${change}`);
    else if ((mode ^ old.mode) & SET_ID_BITS) say(change);
  }

  #setOwnership(file: Inode, path: string, item: Item, more: Attributes): void {
    // A link has no mode of its own.
    const mode = item.target === undefined ? item.mode : undefined;
    const attributes = Object.assign(more, this.#ownerOf(item));
    if (mode !== undefined) attributes.mode = mode;
    this.volume.setAttributes(file, attributes);
    if (this.#isUnix) return;
    const { uid, gid } = { ...item, ...this.options.owner };
    if (uid || gid) this.losses.add(this.pathOf(path), "owner, which FAT cannot hold");
    if (item.kind === FileKind.FILE && (mode ?? 0) & SET_ID_BITS) {
      this.losses.add(this.pathOf(path), "set-id bits, which FAT cannot hold");
    }
  }

  #setExtended(file: Inode, path: string, { extended }: Pick<Item, "extended">): void {
    for (const [name, value] of extended ?? []) {
      try {
        if (!this.volume.setExtendedAttribute) throw new SystemError(Errno.EOPNOTSUPP);
        this.volume.setExtendedAttribute(file, name, value);
      } catch (error) {
        if (!(error instanceof SystemError) || !UNSTORABLE.includes(error.errno)) throw error;
        const what = `extended attribute ${name}, which ${this.volume.type} cannot hold`;
        this.losses.add(this.pathOf(path), what);
      }
    }
  }

  #ownerOf({ uid, gid }: Owner): Owner {
    if (!this.#isUnix) return {};
    return uid === undefined ? this.options.owner ?? {} : { uid, gid: gid!, ...this.options.owner };
  }

  #timesOf({ accessed, modified }: Item): Attributes {
    const { latest } = this.options;
    if (accessed === undefined || modified === undefined) return {};
    if (latest === undefined) return { accessed, modified };
    const time = latest < modified ? latest : modified;
    return { accessed: time, modified: time };
  }
}

function octal(mode: number): string {
  return mode.toString(8).padStart(4, "0");
}
