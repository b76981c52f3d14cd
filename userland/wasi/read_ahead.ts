/**
 * Reading ahead of a program that reads one file again and again.
 *
 * A program learns about the world only through its calls. So a run of reads with no other call
 * between them may all be made at the moment of the first, and nobody can tell. Any other call
 * ends the run: what is left is dropped, and the file's position goes back to where it should be.
 */
import { check } from "../../kernel/abi/errno.ts";
import { MAX_TRANSFER } from "../../kernel/abi/limits.ts";
import { Whence } from "../../kernel/abi/syscalls.ts";
import * as sys from "../lib/sys.ts";

const NOBODY = -1;
const GROWTH = 4;
const NOTHING = new Uint8Array(0);

/** The run of reads that is going on, if one is. */
export class ReadAhead {
  #fd = NOBODY;
  /** How much to fetch at once. It grows, from one run to the next too, until some is wasted. */
  #window = 0;
  #buffer = NOTHING;
  #left = NOTHING;

  /** Starts a run, after a read that filled its buffer. No other process may share the position. */
  begin(fd: number): void {
    this.#fd = fd;
  }

  /** Whether the last call was a read of this descriptor. */
  isFor(fd: number): boolean {
    return fd === this.#fd;
  }

  /** Like `sys.read`, for the run's descriptor, which must be a plain file's. */
  read(into: Uint8Array): number {
    return this.#left.length >= into.length ? this.#take(into) : this.#fetch(into);
  }

  /** Ends the run. */
  end(): void {
    if (this.#fd === NOBODY) return;
    if (this.#left.length > 0) this.#window = 0;
    this.#giveBack();
    this.#fd = NOBODY;
  }

  #fetch(into: Uint8Array): number {
    // One read is never pieced together from two moments: it could see half of another's write.
    this.#giveBack();
    this.#window = Math.min(Math.max(this.#window, into.length) * GROWTH, MAX_TRANSFER);
    const reads = Math.floor(this.#window / into.length);
    if (reads <= 1) return sys.read(this.#fd, into);
    if (this.#buffer === NOTHING) this.#buffer = new Uint8Array(MAX_TRANSFER);
    const count = sys.read(this.#fd, this.#buffer.subarray(0, reads * into.length));
    // A bad sector further on is no reason to fail this read.
    if (count < 0) return sys.read(this.#fd, into);
    this.#left = this.#buffer.subarray(0, count);
    return this.#take(into);
  }

  #take(into: Uint8Array): number {
    const part = this.#left.subarray(0, into.length);
    into.set(part);
    this.#left = this.#left.subarray(part.length);
    return part.length;
  }

  #giveBack(): void {
    const { length } = this.#left;
    this.#left = NOTHING;
    if (length > 0) check(sys.seek(this.#fd, -length, Whence.CURRENT));
  }
}
