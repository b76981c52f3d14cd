/**
 * A volume with random files, made and judged by the system's own file systems.
 *
 * It has what a first attempt forgets: deleted entries, a long name, a label, a folder of many
 * blocks, a file in scattered pieces, and on ext2 a hole.
 */
import { posix } from "node:path";
import type { FileSystem, Volume } from "../../fs/volume.ts";
import { readFile } from "../../images/edit/files.ts";
import { find, locate } from "../../images/edit/paths.ts";
import { fileSystemOf } from "../../images/mount.ts";
import { SystemError } from "../../kernel/abi/errno.ts";
import { SECTOR_SIZE } from "../api.ts";
import { memoryDisk } from "../bench/memory_disk.ts";
import type { FILE_SYSTEMS } from "../course.ts";
import type { Random } from "./random.ts";
import { expectBytes, Failure } from "./trial.ts";

export type Format = typeof FILE_SYSTEMS[number];

/** A volume for `filling` has only a few blocks free. */
export type Use = "reading" | "writing" | "filling";

/** A volume's size, and that of its clusters or blocks. */
export interface Shape {
  size: number;
  blockSize: number;
}

const KIB = 1024;
const MIB = KIB * KIB;
/** Each format is checked in two shapes, so that nothing about either can be assumed. */
export const SHAPES: Record<Format, [Shape, Shape]> = {
  fat12: [{ size: 1440 * KIB, blockSize: 512 }, { size: 4 * MIB, blockSize: 2 * KIB }],
  fat16: [{ size: 4 * MIB, blockSize: 512 }, { size: 40 * MIB, blockSize: 4 * KIB }],
  fat32: [{ size: 35 * MIB, blockSize: 512 }, { size: 70 * MIB, blockSize: KIB }],
  ext2: [{ size: 18 * MIB, blockSize: KIB }, { size: 8 * MIB, blockSize: 4 * KIB }],
};
/** With blocks of 1 KiB, this is past what double indirect blocks reach. */
export const FAR = 70 * MIB;
/** From here on, the number of a cluster needs both of its halves. */
const HIGH_CLUSTER = 0x10000;
const BLOCKS_LEFT = 6;
const CROWD = 70;
const FEW_INODES = 256;
const PIECES = 12;
const PROBLEMS_SHOWN = 3;

export class SampleVolume {
  readonly bytes: Uint8Array;
  /** What each file should hold, by path. The sparse file is not among them. */
  readonly files = new Map<string, Uint8Array>();
  readonly paths;
  /** What is at `FAR` in the sparse file. */
  readonly farBytes: Uint8Array;

  static async make(format: Format, shape: Shape, random: Random, use: Use) {
    return new SampleVolume(await fileSystemOf(format), format, shape, random, use);
  }

  private constructor(
    readonly system: FileSystem,
    readonly format: Format,
    readonly shape: Shape,
    random: Random,
    use: Use,
  ) {
    const [folder, small] = [`/${random.word(6)}`, `/${random.word(7)}.${random.word(3)}`];
    this.paths = {
      folder,
      inner: `${folder}/${random.word(4)}`,
      small,
      prefix: small.slice(0, 4),
      empty: `/${random.word(5)}.${random.word(1)}`,
      large: `${folder}/${random.word(8)}.bin`,
      deleted: `/${random.word(8)}.old`,
      long: `/A long name ${random.word()}.text`,
      sparse: `/${random.word(6)}.gap`,
      label: random.word(8),
    };
    this.farBytes = random.bytes(100);
    this.bytes = new Uint8Array(new SharedArrayBuffer(shape.size));
    const disk = memoryDisk(this.bytes, false);
    const inodes = format === "ext2" ? FEW_INODES : undefined;
    const identity = { label: this.paths.label.toUpperCase(), id: random.bytes(16), time: 0n };
    system.format(disk, { ...shape, ...identity, type: format, inodes, blank: true });
    const volume = system.mount(disk);
    this.#fill(volume, random, use);
    volume.unmount();
  }

  /** The names in a folder. */
  namesIn(folder: string): string[] {
    return this.#reading((volume) =>
      Array.from(volume.list(find(volume, folder, false).file, 0), ({ name }) => name)
    );
  }

  /** Fails unless the volume is sound, and its files hold what they should. */
  judge(paths: Iterable<string> = this.files.keys()): void {
    try {
      const problems = this.system.check(memoryDisk(this.bytes, true), { repair: false });
      const lines = problems.slice(0, PROBLEMS_SHOWN).map(({ description }) =>
        `\n  ${description}`
      );
      if (lines.length > 0) throw new Failure(`left the volume damaged:${lines.join("")}`);
      this.#reading((volume) => {
        for (const path of paths) {
          const got = readFile(volume, find(volume, path, false).file);
          expectBytes(`left the wrong bytes in ${path}`, got, this.files.get(path)!);
        }
      });
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      throw new Failure(`left a volume on which the system finds this: ${error.message}`);
    }
  }

  #reading<T>(look: (volume: Volume) => T): T {
    return look(this.system.mount(memoryDisk(this.bytes, true)));
  }

  #fill(volume: Volume, random: Random, use: Use): void {
    const { paths, files, shape: { blockSize } } = this;
    const placeOf = (path: string) =>
      [find(volume, posix.dirname(path), false).file, posix.basename(path)] as const;
    const append = (path: string, size: number): void => {
      const file = locate(volume, path, false).file ?? volume.create(...placeOf(path));
      const old = files.get(path) ?? new Uint8Array();
      const all = new Uint8Array(old.length + size);
      all.set(old);
      all.set(random.bytes(size), old.length);
      volume.write(file, old.length, all.subarray(old.length));
      files.set(path, all);
    };
    const filler = volume.create(volume.root, "filler");
    if (use !== "writing" && this.format === "fat32" && blockSize === SECTOR_SIZE) {
      volume.write(filler, 0, new Uint8Array(HIGH_CLUSTER * blockSize));
    }
    append(paths.deleted, (use === "filling" ? 1 : 40) * blockSize);
    append(paths.long, 10);
    append(paths.small, random.between(100, 400));
    append(paths.prefix, 2 * blockSize);
    append(paths.empty, 0);
    volume.mkdir(...placeOf(paths.folder));
    volume.mkdir(...placeOf(paths.inner));
    for (let i = 0; i < CROWD; i++) append(`${paths.inner}/${random.word(6)}${i}.txt`, 1 + i);
    if (this.format === "ext2") {
      volume.write(volume.create(...placeOf(paths.sparse)), FAR, this.farBytes);
    }
    for (let piece = 0; piece < PIECES; piece++) {
      append(paths.large, random.between(24 * KIB, 28 * KIB));
      volume.write(filler, volume.stat(filler).size, random.bytes(blockSize));
      volume.sync();
    }
    if (use === "filling") this.#fillUp(volume, filler, BLOCKS_LEFT * blockSize);
    // Its blocks are free again, and full of old bytes.
    volume.unlink(...placeOf(paths.deleted));
    files.delete(paths.deleted);
  }

  #fillUp(volume: Volume, filler: number, room: number): void {
    const piece = new Uint8Array(MIB).fill(1);
    for (let spare; (spare = volume.space().free - room) > 0;) {
      const length = Math.min(piece.length, Math.ceil(spare / 2));
      volume.write(filler, volume.stat(filler).size, piece.subarray(0, Math.max(length, KIB)));
    }
  }
}
