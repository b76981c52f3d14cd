/** A sparse block device in memory, which can record what is done to it and fail on request. */
import { checkRange } from "../../kernel/abi/block_device.ts";

const PAGE = 16384;

export class MemoryDisk {
  class = "block";
  references = 0;
  sectorSize = 512;
  readOnly = false;
  /** How many calls of each kind it has had. */
  calls = { read: 0, write: 0, sync: 0 };
  /** Set it to `[]` to record each write as `{ position, bytes }` and each sync as `"sync"`. */
  log;
  /** Set it to `(call, position, length) => errno`, with 0 for a call that is to succeed. */
  fail;
  #pages = new Map();
  /** The pages that no clone shares. */
  #own = new Set();

  constructor(size) {
    this.size = size;
  }

  /** A disk that holds a copy of `bytes`. */
  static from(bytes) {
    const disk = new MemoryDisk(bytes.length - bytes.length % 512);
    disk.poke(0, bytes.subarray(0, disk.size));
    return disk;
  }

  static load(path) {
    return MemoryDisk.from(Deno.readFileSync(path));
  }

  /** Writes a sparse image file, and returns its path. */
  save(path) {
    using file = Deno.openSync(path, { write: true, create: true, truncate: true });
    for (const [index, page] of this.#pages) {
      file.seekSync(index * PAGE, Deno.SeekMode.Start);
      for (let done = 0; done < PAGE;) done += file.writeSync(page.subarray(done));
    }
    file.truncateSync(this.size);
    return path;
  }

  /** A disk with the same contents. It is cheap: pages are copied only when written. */
  clone() {
    const copy = new MemoryDisk(this.size);
    copy.#pages = new Map(this.#pages);
    this.#own.clear();
    return copy;
  }

  /** A copy of any bytes, unseen by `calls`, `log` and `fail`. By default, the whole disk. */
  peek(position = 0, length = this.size - position) {
    return this.#copyOut(position, new Uint8Array(length));
  }

  /** Changes any bytes, unseen by `calls`, `log` and `fail`. */
  poke(position, bytes) {
    bytes = bytes instanceof Uint8Array ? bytes : Uint8Array.from(bytes);
    eachPage(position, bytes, (index, offset, part) => {
      if (!this.#own.has(index)) {
        this.#pages.set(index, this.#pages.get(index)?.slice() ?? new Uint8Array(PAGE));
        this.#own.add(index);
      }
      this.#pages.get(index).set(part, offset);
    });
  }

  read(position, into) {
    return this.#refusal("read", position, into.length) || this.#copyOut(position, into).length;
  }

  write(position, bytes) {
    if (this.readOnly) throw new Error("A read-only disk was written");
    const refusal = this.#refusal("write", position, bytes.length);
    if (refusal) return refusal;
    this.log?.push({ position, bytes: bytes.slice() });
    this.poke(position, bytes);
    return bytes.length;
  }

  sync() {
    const refusal = this.#refusal("sync", 0, 0);
    if (!refusal) this.log?.push("sync");
    return refusal;
  }

  flush() {
    return 0;
  }

  #refusal(call, position, length) {
    this.calls[call]++;
    return checkRange(this, position, length) || -(this.fail?.(call, position, length) ?? 0) || 0;
  }

  #copyOut(position, into) {
    eachPage(position, into, (index, offset, part) => {
      const page = this.#pages.get(index);
      if (page) part.set(page.subarray(offset, offset + part.length));
      else part.fill(0);
    });
    return into;
  }
}

function eachPage(position, bytes, visit) {
  for (let done = 0; done < bytes.length;) {
    const offset = (position + done) % PAGE;
    const part = bytes.subarray(done, done + PAGE - offset);
    visit(Math.floor((position + done) / PAGE), offset, part);
    done += part.length;
  }
}
