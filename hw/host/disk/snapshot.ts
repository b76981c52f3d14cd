/**
 * A disk whose writes are kept apart from its image, which is only read.
 *
 * The first pages stay in memory. The rest spill to a file that loses its name as soon as it is made,
 * so the host takes it back however the process ends. With nowhere to make it, all stay in memory.
 */
import { hostErrno } from "../../../host/errors.ts";
import { type BlockDevice, checkRange } from "../../../kernel/abi/block_device.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { ImageFile } from "./image_file.ts";

/** The unit in which the image is copied. */
const PAGE_SIZE = 64 * 1024;
const PAGES_IN_MEMORY = 512;
const PRIVATE = 0o600;

/** A copy-on-write view of an image. */
export class Snapshot implements BlockDevice {
  readonly class = "block";
  readonly readOnly = false;
  readonly size: number;
  readonly sectorSize: number;
  references = 0;
  readonly #image: BlockDevice;
  readonly #spillPaths: string[];
  /** The pages that have been written, by where they start: their bytes, or their place in the file. */
  readonly #pages = new Map<number, Uint8Array | number>();
  readonly #newPage = new Uint8Array(PAGE_SIZE);
  #spill: BlockDevice | undefined;
  #spilled = 0;

  /** `spillPaths` are names that no file has, to try in turn. */
  constructor(image: BlockDevice, spillPaths: string[]) {
    this.#image = image;
    this.#spillPaths = spillPaths;
    this.size = image.size;
    this.sectorSize = image.sectorSize;
  }

  read(position: number, into: Uint8Array): number {
    return this.#eachPage(position, into, (start, offset, part) => {
      const page = this.#pages.get(start);
      if (page === undefined) return this.#image.read(start + offset, part);
      if (typeof page === "number") return this.#spill!.read(page + offset, part);
      part.set(page.subarray(offset, offset + part.length));
      return 0;
    });
  }

  write(position: number, bytes: Uint8Array): number {
    return this.#eachPage(position, bytes, (start, offset, part) => {
      const page = this.#pages.get(start);
      if (page === undefined) return this.#addPage(start, offset, part);
      if (typeof page === "number") return this.#spill!.write(page + offset, part);
      page.set(part, offset);
      return 0;
    });
  }

  sync(): number {
    return 0;
  }

  flush(): number {
    this.#pages.clear();
    this.#spill?.flush();
    return this.#image.flush();
  }

  #addPage(start: number, offset: number, part: Uint8Array): number {
    let page = part;
    if (part.length < PAGE_SIZE) {
      page = this.#newPage.subarray(0, this.size - start);
      const result = this.#image.read(start, page);
      if (result < 0) return result;
      page.set(part, offset);
    }
    if (this.#pages.size === PAGES_IN_MEMORY) this.#spill ??= openSpill(this.#spillPaths);
    if (!this.#spill) return this.#keep(start, page);
    const result = this.#spill.write(this.#spilled, page);
    if (result < 0) return result;
    this.#pages.set(start, this.#spilled);
    this.#spilled += PAGE_SIZE;
    return 0;
  }

  /** When the host refuses more memory, the disk is full. */
  #keep(start: number, page: Uint8Array): number {
    try {
      this.#pages.set(start, page.slice());
      return 0;
    } catch (error) {
      if (error instanceof RangeError) return -Errno.ENOSPC;
      throw error;
    }
  }

  #eachPage(
    position: number,
    bytes: Uint8Array,
    move: (start: number, offset: number, part: Uint8Array) => number,
  ): number {
    let result = checkRange(this, position, bytes.length);
    for (let done = 0; done < bytes.length && result >= 0;) {
      const offset = (position + done) % PAGE_SIZE;
      const part = bytes.subarray(done, done + PAGE_SIZE - offset);
      result = move(position + done - offset, offset, part);
      done += part.length;
    }
    return Math.min(result, 0) || bytes.length;
  }
}

function openSpill(paths: string[]): BlockDevice | undefined {
  for (const path of paths) {
    try {
      const file = Deno.openSync(path, { read: true, write: true, createNew: true, mode: PRIVATE });
      Deno.removeSync(path);
      return new ImageFile(file, false, Infinity);
    } catch (error) {
      if (hostErrno(error) === undefined) throw error;
    }
  }
  return undefined;
}
