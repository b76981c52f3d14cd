/**
 * Buffered input, as chunks or as lines.
 *
 * The buffer starts small and grows while reads fill it, so a small file costs little and a large
 * one moves in large messages. It grows past that only to hold one line. Bytes that are
 * handed out are a view of the buffer, good until the next call.
 */
import { Mode, Whence } from "../../../kernel/abi/syscalls.ts";
import { decodeText } from "../../../kernel/abi/text.ts";
import { checkFile, Failure } from "../program/errors.ts";
import { heedSignals } from "../program/signals.ts";
import * as sys from "../sys.ts";
import { flushOutput } from "./writer.ts";

/** The byte that ends a line. */
export const NEWLINE = 0x0a;

const FIRST_SIZE = 16 * 1024;
const GROWTH = 8;
/** Reads that are larger still would save little, and leave the processor's cache behind. */
const FULL_SIZE = 1024 * 1024;
/** The longest line, and the most that is read whole. */
const MAX_HELD = 128 * 1024 * 1024;

const NOTHING = /* @__PURE__ */ new Uint8Array(0);

/** The buffer of the reader that closed last, so that a run of files shares one. */
let spare: Uint8Array | undefined;

/** Reads from a descriptor. A read that fails throws a `FileError`. */
export class Reader {
  /** The descriptor. */
  readonly fd: number;
  /** What an error calls it. */
  readonly name: string;
  /** Output is flushed before each read, unless a caller that knows of a plain file clears this. */
  mayWait = true;
  #buffer: Uint8Array = NOTHING;
  #start = 0;
  #end = 0;
  /** A plain file's read is short only at its end, so the next need not be made. */
  #endSeen = false;

  /** Reads from a descriptor that is already open. */
  constructor(fd: number, name = `descriptor ${fd}`) {
    this.fd = fd;
    this.name = name;
  }

  /** The next bytes to be had, `most` at most, or none at the end. Good until the next call. */
  read(most = Infinity): Uint8Array {
    if (this.#start === this.#end) this.#fill(most);
    return this.#take(Math.min(this.#end, this.#start + most));
  }

  /** Each `read` until the end, or until `total` bytes have come. No more than that are taken. */
  *chunks(total = Infinity): Generator<Uint8Array> {
    while (total > 0) {
      const chunk = this.read(total);
      if (chunk.length === 0) return;
      total -= chunk.length;
      yield chunk;
    }
  }

  /** Like `chunks`, but each is whole lines. Only the last may lack its `newline`. */
  *blocks(newline: number = NEWLINE): Generator<Uint8Array> {
    while (this.#findNewline(newline) >= 0) {
      yield this.#take(this.#buffer.lastIndexOf(newline, this.#end - 1) + 1);
    }
    if (this.#start < this.#end) yield this.#take(this.#end);
  }

  /** The next line without its LF, or `undefined` at the end. */
  readLine(): string | undefined {
    const newline = this.#findNewline(NEWLINE);
    if (newline >= 0) return decodeText(this.#take(newline + 1).subarray(0, -1));
    return this.#start < this.#end ? decodeText(this.#take(this.#end)) : undefined;
  }

  /** Each `readLine` until the end. */
  *lines(): Generator<string> {
    for (let line = this.readLine(); line !== undefined; line = this.readLine()) yield line;
  }

  /** All that is left, up to 128 MiB. The bytes are the caller's to keep. */
  readAll(): Uint8Array {
    while (this.#fill());
    return this.#take(this.#end).slice();
  }

  /** Leaves a file's last `count` bytes taken, and all after them, to its next reader. */
  giveBack(count: number): void {
    // A pipe refuses, and nothing can be done about that.
    sys.seek(this.fd, this.#start - this.#end - count, Whence.CURRENT);
    this.#start = this.#end;
  }

  /** Closes the descriptor. */
  close(): void {
    if (this.#buffer.length > 0) spare = this.#buffer;
    this.#buffer = NOTHING;
    this.#start = this.#end = 0;
    sys.close(this.fd);
  }

  #take(end: number): Uint8Array {
    return this.#buffer.subarray(this.#start, this.#start = end);
  }

  /** Reads until a newline is in the buffer, and gives its place, or -1 at the end. */
  #findNewline(newline: number): number {
    let searched = 0;
    do {
      const from = this.#start + searched;
      const found = this.#buffer.subarray(from, this.#end).indexOf(newline);
      if (found >= 0) return from + found;
      searched = this.#end - this.#start;
    } while (this.#fill());
    return -1;
  }

  /** Adds one read's bytes to those not yet taken. False at the end. */
  #fill(most = FULL_SIZE): boolean {
    if (this.mayWait) flushOutput();
    heedSignals();
    if (this.#endSeen) return this.#endSeen = false;
    const old = this.#buffer;
    const kept = this.#end - this.#start;
    if (this.#end === old.length && (old.length < FULL_SIZE || kept === old.length)) {
      this.#buffer = this.#largerBuffer();
      this.#buffer.set(old.subarray(this.#start));
    } else if (this.#start > 0) old.copyWithin(0, this.#start, this.#end);
    this.#start = 0;
    this.#end = kept;
    const room = this.#buffer.subarray(kept, kept + Math.min(most, FULL_SIZE));
    const count = checkFile(sys.read(this.fd, room), this.name);
    this.#end += count;
    this.#endSeen = !this.mayWait && count > 0 && count < room.length;
    return count > 0;
  }

  #largerBuffer(): Uint8Array {
    const size = this.#buffer.length;
    if (size >= MAX_HELD) {
      throw new Failure(`${this.name}: more than ${MAX_HELD >> 20} MiB to hold at once`);
    }
    if (size > 0) return new Uint8Array(size < FULL_SIZE ? size * GROWTH : size * 2);
    const first = spare ?? new Uint8Array(FIRST_SIZE);
    spare = undefined;
    return first;
  }
}

/** Descriptor 0. */
export const stdin: Reader = /* @__PURE__ */ new Reader(0, "standard input");

/** Opens a file to read. */
export function openReader(path: string): Reader {
  return new Reader(checkFile(sys.open(path, Mode.READ), path), path);
}

/** Lends `use` a file, or standard input for `-`, and closes the file afterwards. */
export function withInput<T>(path: string, use: (input: Reader) => T): T {
  if (path === "-") return use(stdin);
  const input = openReader(path);
  try {
    return use(input);
  } finally {
    input.close();
  }
}
