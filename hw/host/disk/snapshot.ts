/** A disk whose writes stay in memory, over an image that is only read. */
import { type BlockDevice, checkRange } from "../../../kernel/abi/block_device.ts";
import { Errno } from "../../../kernel/abi/errno.ts";

/** The unit in which the image is copied. */
const PAGE_SIZE = 64 * 1024;

/** A copy-on-write view of an image. */
export class Snapshot implements BlockDevice {
  readonly class = "block";
  readonly readOnly = false;
  readonly size: number;
  readonly sectorSize: number;
  references = 0;
  readonly #image: BlockDevice;
  /** The pages that have been written, by where they start. */
  readonly #pages = new Map<number, Uint8Array>();

  constructor(image: BlockDevice) {
    this.#image = image;
    this.size = image.size;
    this.sectorSize = image.sectorSize;
  }

  read(position: number, into: Uint8Array): number {
    return this.#eachPage(position, into, (start, offset, part) => {
      const page = this.#pages.get(start);
      if (!page) return this.#image.read(start + offset, part);
      part.set(page.subarray(offset, offset + part.length));
      return 0;
    });
  }

  write(position: number, bytes: Uint8Array): number {
    return this.#eachPage(position, bytes, (start, offset, part) => {
      let page = this.#pages.get(start);
      if (!page) {
        page = allocate(Math.min(PAGE_SIZE, this.size - start));
        if (!page) return -Errno.ENOSPC;
        const result = part.length < page.length ? this.#image.read(start, page) : 0;
        if (result < 0) return result;
        this.#pages.set(start, page);
      }
      page.set(part, offset);
      return 0;
    });
  }

  sync(): number {
    return 0;
  }

  flush(): number {
    this.#pages.clear();
    return this.#image.flush();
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

/** When the host refuses more memory, the disk is full. */
function allocate(size: number): Uint8Array | undefined {
  try {
    return new Uint8Array(size);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
