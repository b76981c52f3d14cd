/**
 * Pipes: a ring of bytes in the kernel, with a device for each end.
 *
 * A write of at most `PIPE_CAPACITY` bytes goes in whole, so it is never mixed with another. A larger
 * one is not copied into the ring at all: readers take it straight from the writer's window.
 */
import type { Caller, CharDevice, Result } from "../abi/char_device.ts";
import { Errno } from "../abi/errno.ts";
import { PIPE_CAPACITY } from "../abi/limits.ts";
import { FileKind } from "../abi/stat.ts";
import { Mode, Ready } from "../abi/syscalls.ts";
import { WaitQueue } from "../wait_queue.ts";

/** Makes a pipe, and returns its reading and writing ends. */
export function openPipe(): [CharDevice, CharDevice] {
  const pipe = new Pipe();
  const end = { class: FileKind.PIPE, references: 0, path: "pipe" };
  return [{
    ...end,
    mode: Mode.READ,
    read: (into, caller) => pipe.read(into, caller),
    poll: (events, caller) => pipe.poll(events & Ready.READ, caller),
    flush: () => pipe.close(),
  }, {
    ...end,
    mode: Mode.WRITE,
    write: (bytes, caller) => pipe.write(bytes, caller),
    poll: (events, caller) => pipe.poll(events & Ready.WRITE, caller),
    flush: () => pipe.close(),
  }];
}

/** A large write, which readers take from where it is. */
interface Offer {
  bytes: Uint8Array;
  taken: number;
}

class Pipe {
  /** Made at the first write that needs it. */
  #ring: Uint8Array | undefined;
  #start = 0;
  #size = 0;
  /** Its bytes come after the ring's, and no other write goes in while it stands. */
  #offer: Offer | undefined;
  /** Whether an end has closed. Only the other end is left to ask. */
  #broken = false;
  readonly #queue = new WaitQueue();

  read(into: Uint8Array, caller: Caller): Result {
    return this.#until(() => this.#take(into) || (this.#broken ? 0 : undefined), caller);
  }

  write(bytes: Uint8Array, caller: Caller): Result {
    if (bytes.length > PIPE_CAPACITY) return this.#offerAll(bytes, caller);
    return this.#until(() => {
      if (this.#broken) return -Errno.EPIPE;
      return bytes.length <= this.#room ? this.#put(bytes) : undefined;
    }, caller);
  }

  poll(events: number, caller: Caller): Result {
    return this.#queue.until(() => {
      if (this.#broken) return events | Ready.HANGUP;
      const readable = this.#size > 0 || this.#offer ? Ready.READ : 0;
      return (readable | (this.#room > 0 ? Ready.WRITE : 0)) & events || undefined;
    }, caller);
  }

  close(): number {
    this.#broken = true;
    this.#wake();
    return 0;
  }

  get #room(): number {
    return this.#offer ? 0 : PIPE_CAPACITY - this.#size;
  }

  async #offerAll(bytes: Uint8Array, caller: Caller): Promise<number> {
    const offer = { bytes, taken: 0 };
    const result = await this.#until(() => {
      if (offer.taken === bytes.length) return offer.taken;
      if (this.#broken) return -Errno.EPIPE;
      if (this.#offer) return undefined;
      this.#offer = offer;
      queueMicrotask(() => this.#wake());
      return undefined;
    }, caller);
    if (this.#offer === offer) this.#offer = undefined;
    this.#wake();
    return offer.taken || result;
  }

  #until(attempt: () => number | undefined, caller: Caller): Result {
    const result = this.#queue.until(attempt, caller);
    this.#wake();
    return result;
  }

  /** A reader that finishes may let a writer in, and that writer the next reader. */
  #wake(): void {
    while (this.#queue.wake());
  }

  #put(bytes: Uint8Array): number {
    const ring = this.#ring ??= new Uint8Array(PIPE_CAPACITY);
    const end = (this.#start + this.#size) % PIPE_CAPACITY;
    const first = Math.min(bytes.length, PIPE_CAPACITY - end);
    ring.set(first < bytes.length ? bytes.subarray(0, first) : bytes, end);
    if (first < bytes.length) ring.set(bytes.subarray(first));
    this.#size += bytes.length;
    return bytes.length;
  }

  #take(into: Uint8Array): number {
    let count = 0;
    while (this.#size > 0 && count < into.length) {
      const run = Math.min(this.#size, PIPE_CAPACITY - this.#start, into.length - count);
      into.set(this.#ring!.subarray(this.#start, this.#start + run), count);
      this.#size -= run;
      this.#start = this.#size === 0 ? 0 : (this.#start + run) % PIPE_CAPACITY;
      count += run;
    }
    const offer = this.#offer;
    if (count > 0 || !offer) return count;
    const part = offer.bytes.subarray(offer.taken, offer.taken + into.length);
    into.set(part);
    offer.taken += part.length;
    if (offer.taken === offer.bytes.length) this.#offer = undefined;
    return part.length;
  }
}
