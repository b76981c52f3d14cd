/**
 * Buffered output.
 *
 * Bytes are held back only while `main` runs, because only then is somebody sure to flush them.
 * They are let go before anything is written elsewhere, read, or waited for, so output keeps its
 * order across streams and a prompt is seen before its answer is awaited.
 */
import { Errno } from "../../../kernel/abi/errno.ts";
import { PIPE_CAPACITY } from "../../../kernel/abi/limits.ts";
import { Control } from "../../../kernel/abi/syscalls.ts";
import { encodeText, encodeTextInto } from "../../../kernel/abi/text.ts";
import { checkFile, FileError } from "../program/errors.ts";
import { heedSignals } from "../program/signals.ts";
import * as sys from "../sys.ts";

const CAPACITY = PIPE_CAPACITY;
/** The most bytes of UTF-8 that one unit of a string can take. */
const BYTES_PER_UNIT = 3;
/** Below this, a loop copies faster than making a view to hand to `set`. */
const SHORT_COPY = 48;
const STDERR = 2;

let mayHold = false;
/** One buffer serves all writers, since only the one that wrote last has bytes in it. */
let buffer: Uint8Array | undefined;
let held = 0;
let holder: Writer | undefined;

/** Writes text and bytes to a descriptor. A write that fails throws a `FileError`. */
export class Writer {
  /** The descriptor. */
  readonly fd: number;
  /** What an error calls it. */
  readonly name: string;
  #watched: boolean | undefined;

  /** Writes to a descriptor that is already open. */
  constructor(fd: number, name = `descriptor ${fd}`) {
    this.fd = fd;
    this.name = name;
  }

  /** Writes bytes, or a text as UTF-8. */
  write(data: string | Uint8Array): void {
    if (typeof data !== "string") return this.writeRange(data, 0, data.length);
    const room = this.#makeRoom(data.length * BYTES_PER_UNIT);
    if (room) held = encodeTextInto(data, room, held);
    else writeAll(this.fd, encodeText(data), this.name);
  }

  /** Writes `bytes[start]` up to, but not including, `bytes[end]`. */
  writeRange(bytes: Uint8Array, start: number, end: number): void {
    const room = this.#makeRoom(end - start);
    if (!room) return writeAll(this.fd, bytes.subarray(start, end), this.name);
    if (end - start < SHORT_COPY) {
      for (let at = start; at < end; at++) room[held++] = bytes[at]!;
    } else {
      room.set(bytes.subarray(start, end), held);
      held += end - start;
    }
  }

  /** Sends what has been held back. */
  flush(): void {
    if (holder === this) flushOutput();
  }

  /** Flushes, and closes the descriptor. */
  close(): void {
    try {
      this.flush();
    } catch (error) {
      sys.close(this.fd);
      throw error;
    }
    checkFile(sys.close(this.fd), this.name);
  }

  /** The buffer, with `size` bytes free, or nothing if they should be written at once. */
  #makeRoom(size: number): Uint8Array | undefined {
    if (holder !== this || held + size > CAPACITY) flushOutput();
    if (!mayHold || size >= CAPACITY) return undefined;
    this.#watched ??= this.fd === STDERR || isTerminal(this.fd);
    if (this.#watched) return undefined;
    holder = this;
    return buffer ??= new Uint8Array(CAPACITY);
  }
}

/** Descriptor 1. */
export const stdout: Writer = /* @__PURE__ */ new Writer(1, "standard output");
/** Descriptor 2, which is never buffered. */
export const stderr: Writer = /* @__PURE__ */ new Writer(STDERR, "standard error");

/** Writes a line to standard output. */
export function print(line = ""): void {
  stdout.write(`${line}\n`);
}

/** Sends whatever any writer has held back. */
export function flushOutput(): void {
  if (held === 0) return;
  const bytes = buffer!.subarray(0, held);
  held = 0;
  writeAll(holder!.fd, bytes, holder!.name);
}

/** Lets writers hold bytes back, or not. Whoever lets them must flush before the end. */
export function holdOutput(allowed: boolean): void {
  mayHold = allowed;
  flushOutput();
}

/** Writes every byte with no buffer, or throws the reason why the rest would not go. */
export function writeAll(fd: number, bytes: Uint8Array, name: string): void {
  for (let done = 0; done < bytes.length;) {
    heedSignals();
    const count = checkFile(sys.write(fd, done ? bytes.subarray(done) : bytes), name);
    if (count === 0) throw new FileError(Errno.ENOSPC, name);
    done += count;
  }
}

/** Whether a person's screen or keyboard is at the other end of a descriptor. */
export function isTerminal(fd: number): boolean {
  return sys.control(fd, Control.GET_SIZE) >= 0;
}
