/** One volume of a new image. It is first measured, and made once its place is known. */
import type { CodePage, Contents, FileSystem, Volume } from "../../fs/volume.ts";
import { onHost, PathError } from "../../host/errors.ts";
import { nanosecondsOf } from "../../host/files.ts";
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { about, locate } from "../edit/paths.ts";
import { plant } from "../edit/plant.ts";
import { clockAt } from "../fixed_time.ts";
import { type ImageType, isUnix } from "../formats.ts";
import { type Job, waitFor } from "../job.ts";
import { fileSystemOf } from "../mount.ts";
import type { Source } from "../sources/item.ts";
import type { SystemFile } from "../system.ts";
import { Census } from "./census.ts";
import type { Ids } from "./ids.ts";
import type { VolumeOptions } from "./options.ts";
import { openOrigin } from "./origin.ts";

/** What all the volumes of one image share. */
export interface Workshop {
  /** The host's paths of the image and its draft. */
  images: string[];
  time: bigint | undefined;
  ids: Ids;
  codePage: CodePage | undefined;
  notify(message: string): void;
  advance: ((bytes: number) => void) | undefined;
  /** What to close when the image is done. */
  stack: DisposableStack;
}

/** The options of a volume that has a file system. `fill` puts more on it. */
export type Filled = VolumeOptions & { fs: ImageType; fill?(volume: Volume): void | Promise<void> };

/** No format takes as much, so a larger file was named by mistake, and is not read. */
const LARGEST_BOOT_CODE = 64 * 1024;
/** The system wants this much left free, for its folders and for the user. */
const SYSTEM_SPARE = { files: 32, size: 4096 };
const PROGRAMS_NAMED = 5;

/** The volume's messages start with its `name`. */
export class NewVolume {
  /** The size of the files that it gets from its source. */
  bytes = 0;
  #fileSystem!: FileSystem;
  #bootSector: Uint8Array | undefined;
  #source: Source | undefined;
  #system: SystemFile[] | undefined;
  #contents: Contents | undefined;

  constructor(readonly name: string, readonly options: Filled, readonly shop: Workshop) {}

  /** Reads through its contents, and gives its size, or else the least that will do. */
  *measure(): Job<number> {
    const { fs, size, from, system, blockSize, inodes, bootSector } = this.options;
    const { images, ids: { absorb }, time, stack, notify } = this.shop;
    const hasLinks = isUnix(fs);
    const findsHoles = hasLinks && typeof size !== "number";
    const census = new Census({ hasLinks, findsHoles, absorb, latest: time });
    this.#fileSystem = yield* waitFor(() => fileSystemOf(fs));
    this.#bootSector = readBootCode(bootSector);
    absorb?.([this.#bootSector]);
    if (from !== undefined) {
      this.#source = yield* openOrigin(from, { images, isUnix: hasLinks, notify }, stack);
      yield* census.take(this.#source);
    }
    this.bytes = census.bytes;
    if (system) yield* this.#countSystem(census);
    const contents = this.#contents = census.contents;
    if (typeof size === "number") return size;
    return about(
      this.name,
      () => this.#fileSystem.sizeFor({ type: fs, blockSize, inodes, contents }),
    );
  }

  /** Formats a blank device that is `start` bytes into its disk, and fills it. */
  *make(device: BlockDevice, start: number): Job {
    const { fs: type, label = "", uuid, blockSize, inodes, owner, from, fill } = this.options;
    const { images, time, codePage, advance } = this.shop;
    const notify = (message: string) => this.shop.notify(`${this.name}: ${message}`);
    const volume = about(this.name, () => {
      this.#fileSystem.format(device, {
        ...{ type, label, uuid, blockSize, inodes, codePage, start, notify, blank: true },
        contents: this.#contents,
        bootSector: this.#bootSector,
        id: this.shop.ids.idFor(`volume at ${start}`),
        time: time ?? nanosecondsOf(new Date()),
      });
      this.#contents = undefined;
      const isEmpty = from === undefined && !this.#system && !fill && !owner;
      return isEmpty
        ? undefined
        : this.#fileSystem.mount(device, { ...clockAt(time), codePage, notify });
    });
    if (!volume) return;
    if (owner && isUnix(type)) volume.setAttributes(volume.root, owner);
    if (fill) yield* waitFor(async () => await fill(volume));
    if (this.#system) yield* waitFor(() => this.#install(volume, notify));
    if (this.#source) {
      const options = { images, notify: this.shop.notify, advance, owner, latest: time };
      yield* plant(volume, this.#source, { ...locate(volume, "/", true), path: "/" }, options);
    }
    about(this.name, () => volume.unmount());
  }

  *#countSystem(census: Census): Job {
    const { systemPrograms } = yield* waitFor(() => import("../system.ts"));
    const { files, digest } = yield* waitFor(systemPrograms);
    this.shop.ids.absorb?.([digest]);
    this.#system = files;
    const count = (path: string, size: number) => census.add(path, { kind: FileKind.FILE, size });
    for (const { path, bytes } of files) count(path.slice(1), bytes.length);
    for (let n = 0; n < SYSTEM_SPARE.files; n++) count(`home/${n}`, SYSTEM_SPARE.size);
  }

  async #install(volume: Volume, notify: (message: string) => void): Promise<void> {
    const { installSystem } = await import("../install.ts");
    const reserve = typeof this.options.size === "number" ? this.bytes : 0;
    const left = await installSystem(volume, this.#system!, reserve);
    if (left.length === 0) return;
    const names = left.slice(0, PROGRAMS_NAMED).join(", ") +
      (left.length > PROGRAMS_NAMED ? ", ..." : "");
    notify(`has no room for ${left.length} of the programs: ${names}`);
  }
}

/** The bytes of a file of boot code. */
export function readBootCode(path: string | undefined): Uint8Array | undefined {
  if (path === undefined) return undefined;
  return onHost(path, () => {
    const { isFile, size } = Deno.statSync(path);
    if (isFile && size > 0 && size <= LARGEST_BOOT_CODE) return Deno.readFileSync(path);
    throw new PathError(path, Errno.EINVAL, "is not a boot sector");
  });
}
