/**
 * The module's memory, as the calls see it.
 *
 * Every address comes from the program, so every one is checked here (EFAULT). A call takes the
 * places for its results before it does anything, so that a bad pointer changes nothing.
 */
import { i64, type Layout, layout, u32 } from "../../kernel/abi/data/layout.ts";
import { MAX_PATH } from "../../kernel/abi/limits.ts";
import { decodeText } from "../../kernel/abi/text.ts";
import type { Folder } from "./descriptors.ts";
import { Code, fail } from "./errors.ts";
import type { Lookup, Use } from "./paths.ts";
import { Iovec } from "./preview1.ts";

/** Buffers in one read or write: POSIX's IOV_MAX, as wasi-libc declares it. */
const MAX_BUFFERS = 1024;
const SLASH = 0x2f;

/** A result of 32 bits. */
export const Word = layout(4, { value: u32(0) });
/** A result of 64 bits. */
export const Long = layout(8, { value: i64(0) });

/** Checked views of a module's memory. One is good only until the call returns. */
export class Memory {
  #memory: WebAssembly.Memory | undefined;
  #all: Uint8Array = new Uint8Array(0);

  /** Until this is called, as in a module's start section, every address is outside memory. */
  attach(memory: WebAssembly.Memory): void {
    this.#memory = memory;
  }

  /** A run of bytes. */
  bytes(address: number, length: number): Uint8Array {
    return this.#upTo(address + length).subarray(address, address + length);
  }

  /** A record. */
  record<T>(shape: Layout<T>, address: number): T {
    return shape.at(this.#upTo(address + shape.size), address);
  }

  /** Writes a whole record, with zeros in its padding. */
  store<T extends object>(shape: Layout<T>, address: number, fields: T): void {
    Object.assign(shape.at(this.bytes(address, shape.size).fill(0)), fields);
  }

  /** The buffers that an array of iovecs names, without the empty ones. */
  buffers(address: number, count: number): Uint8Array[] {
    if (count > MAX_BUFFERS) fail(Code.EINVAL);
    const buffers = [];
    for (let index = 0; index < count; index++) {
      const { address: start, length } = this.record(Iovec, address + index * Iovec.size);
      if (length > 0) buffers.push(this.bytes(start, length));
    }
    return buffers;
  }

  /** A path. It need not be UTF-8, because a name on a disk need not be. */
  path(address: number, length: number): string {
    const bytes = this.bytes(address, length);
    if (length > MAX_PATH) fail(Code.ENAMETOOLONG);
    const path = decodeText(bytes);
    return path.includes("\0") ? fail(Code.EINVAL) : path;
  }

  /** The path that a call names, from `folder`. */
  lookup(folder: Folder, address: number, length: number, use: Use, follow: boolean): Lookup {
    const path = this.path(address, length);
    return { folder, path, use, follow, afterSlash: this.#all[address - 1] === SLASH };
  }

  /** A C string. */
  string(address: number): string {
    const end = this.#refresh().indexOf(0, address);
    return end < 0 ? fail(Code.EFAULT) : decodeText(this.#all, address, end);
  }

  /** All of memory, which must reach `end`. */
  #upTo(end: number): Uint8Array {
    return end < this.#all.length || end <= this.#refresh().length ? this.#all : fail(Code.EFAULT);
  }

  /** A view of a memory that has since grown is empty, or too short. */
  #refresh(): Uint8Array {
    if (this.#memory) this.#all = new Uint8Array(this.#memory.buffer);
    return this.#all;
  }
}
