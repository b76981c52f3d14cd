/**
 * The host's streams as character devices, for a command line that the host runs in the machine.
 *
 * The host cannot take back a read or a write that it has begun. So each works on a buffer of the
 * stream's own, and a process that is killed meanwhile leaves neither its window in use nor input lost.
 */
import type { Caller, KernelDevice } from "../../../kernel/abi/kernel_device.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { hostErrno } from "../../../host/errors.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { Mode, Ready } from "../../../kernel/abi/syscalls.ts";

/** A source of input. It takes one read at a time. */
export interface Reader {
  /** No more than `wanted` bytes, and none at the end. They are good until the next read. */
  read(wanted: number): Promise<Uint8Array>;
}

/** May take only some of the bytes, as `Deno.stdout` does. */
export interface Writer {
  write(bytes: Uint8Array): Promise<number>;
}

/** A stream's own buffer. It grows at need, because most command lines move little. */
export class Staging {
  #bytes = new Uint8Array(0);

  take(size: number): Uint8Array {
    if (this.#bytes.length < size) this.#bytes = new Uint8Array(size);
    return this.#bytes.subarray(0, size);
  }
}

/** A stream of the host's that processes read. Nothing is read from it until one asks. */
export class InputStream implements KernelDevice {
  readonly class = FileKind.PIPE;
  readonly path = "host input";
  mode = Mode.READ;
  readonly #reader: Reader;
  #unread: Uint8Array = new Uint8Array(0);
  #filling: Promise<number> | undefined;

  constructor(reader: Reader) {
    this.#reader = reader;
  }

  async read(into: Uint8Array, caller: Caller): Promise<number> {
    const result = await this.#fill(into.length, caller);
    if (result <= 0) return result;
    const part = this.#unread.subarray(0, into.length);
    this.#unread = this.#unread.subarray(part.length);
    into.set(part);
    // Another process may have got there first.
    return part.length || this.read(into, caller);
  }

  async poll(events: number, caller: Caller): Promise<number> {
    const result = await this.#fill(1, caller);
    return result < 0 ? result : events & Ready.READ | (result === 0 ? Ready.HANGUP : 0);
  }

  /** Takes no more than is wanted, so what no process reads is left for the host's next command. */
  #fill(wanted: number, caller: Caller): Promise<number> | number {
    if (this.#unread.length > 0) return this.#unread.length;
    this.#filling ??= this.#readHost(wanted).catch(failureOf)
      .finally(() => this.#filling = undefined);
    return unlessCancelled(this.#filling, caller);
  }

  async #readHost(wanted: number): Promise<number> {
    this.#unread = await this.#reader.read(wanted);
    return this.#unread.length;
  }
}

/** A stream of the host's that processes write, one whole write after another. */
export class OutputStream implements KernelDevice {
  readonly class = FileKind.PIPE;
  readonly path = "host output";
  mode = Mode.WRITE;
  readonly #writer: Writer;
  readonly #buffer = new Staging();
  #writing: Promise<number> | undefined;

  constructor(writer: Writer) {
    this.#writer = writer;
  }

  async write(bytes: Uint8Array, caller: Caller): Promise<number> {
    while (this.#writing) {
      if (await unlessCancelled(this.#writing, caller) === -Errno.EINTR) return -Errno.EINTR;
    }
    const staged = this.#buffer.take(bytes.length);
    staged.set(bytes);
    const writing = this.#writing = this.#writeAll(staged);
    const result = await unlessCancelled(writing, caller);
    // The bytes have been taken, and go out whether or not the caller waits to see it.
    return result === -Errno.EINTR ? bytes.length : result;
  }

  async #writeAll(bytes: Uint8Array): Promise<number> {
    let done = 0;
    try {
      while (done < bytes.length) done += await this.#writer.write(bytes.subarray(done));
      return done;
    } catch (error) {
      return done || failureOf(error);
    } finally {
      this.#writing = undefined;
    }
  }
}

function unlessCancelled(pending: Promise<number>, caller: Caller): Promise<number> {
  return new Promise((resolve, reject) => {
    caller.onCancel = () => resolve(-Errno.EINTR);
    if (caller.cancelled) resolve(-Errno.EINTR);
    pending.then(resolve, reject);
  });
}

function failureOf(error: unknown): number {
  if (error instanceof Deno.errors.BrokenPipe) return -Errno.EPIPE;
  const errno = hostErrno(error);
  if (errno === undefined) throw error;
  return -errno;
}
