/** A device as it will be once its journal has been replayed. Until `settle`, it writes nothing. */
import type { BlockDevice } from "../../../kernel/abi/block_device.ts";
import { check, failure } from "../../../kernel/abi/errno.ts";
import type { Copy } from "./log.ts";
import { Header, MAGIC } from "./records.ts";

/** Reads each block that the journal has a copy of from that copy. */
export class ReplayedDevice implements BlockDevice {
  readonly class = "block";
  references = 0;
  readonly size: number;
  readonly sectorSize: number;
  readonly readOnly: boolean;
  readonly #device: BlockDevice;
  readonly #copies: Map<number, Copy>;
  readonly #buffer: Uint8Array;

  constructor(device: BlockDevice, blockSize: number, copies: Map<number, Copy>) {
    ({ size: this.size, sectorSize: this.sectorSize, readOnly: this.readOnly } = device);
    this.#device = device;
    this.#copies = copies;
    this.#buffer = new Uint8Array(blockSize);
  }

  /** Puts every copy in its place on the disk. It must come before any `write`. */
  settle(): void {
    for (const [block, copy] of [...this.#copies].sort(([a], [b]) => a - b)) {
      check(this.#device.write(block * this.#buffer.length, this.#contents(copy)));
    }
    check(this.#device.sync());
    this.#copies.clear();
  }

  read(position: number, into: Uint8Array): number {
    const size = this.#buffer.length;
    try {
      check(this.#device.read(position, into));
      for (let at = -(position % size); at < into.length && this.#copies.size > 0; at += size) {
        const copy = this.#copies.get((position + at) / size);
        const skipped = Math.max(0, -at);
        if (copy) into.set(this.#contents(copy).subarray(skipped, into.length - at), at + skipped);
      }
      return into.length;
    } catch (error) {
      return failure(error);
    }
  }

  write(position: number, bytes: Uint8Array): number {
    return this.#device.write(position, bytes);
  }

  sync(): number {
    return this.#device.sync();
  }

  flush(): number {
    return this.#device.flush();
  }

  #contents({ source, escaped }: Copy): Uint8Array {
    check(this.#device.read(source * this.#buffer.length, this.#buffer));
    if (escaped) Header.at(this.#buffer).magic = MAGIC;
    return this.#buffer;
  }
}
