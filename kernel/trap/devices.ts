/**
 * The two kinds of character device: one that a server holds, and the end of a pipe.
 *
 * Neither troubles the kernel to read or write. A served device's operations are one message each, to
 * its file server or driver. A pipe's are done in the ring, with no message at all.
 */
import { Errno } from "../abi/errno.ts";
import { KERNEL } from "../abi/ipc/memory.ts";
import { type Opening, RING } from "../abi/ipc/opening.ts";
import { PIPE_CAPACITY } from "../abi/limits.ts";
import { Request } from "../abi/requests.ts";
import { FileKind } from "../abi/stat.ts";
import { AT_CURSOR, Mode, Ready, Whence } from "../abi/syscalls.ts";
import { Ring } from "../files/ring.ts";
import type { CharDevice } from "./descriptors.ts";
import { ENDED, type Line } from "./line.ts";

/** The device for an opening, with no references yet. */
export function makeDevice(line: Line, opening: Opening): CharDevice {
  return opening.server === RING ? new PipeEnd(line, opening) : new Served(line, opening);
}

/** Whether an opening is a file or a folder, as opposed to a device or a pipe. */
export function isFile({ kind }: Opening): boolean {
  return kind === FileKind.FILE || kind === FileKind.DIRECTORY;
}

abstract class Device {
  readonly class: FileKind;
  references = 0;

  constructor(protected readonly line: Line, readonly opening: Opening) {
    this.class = opening.kind;
  }

  get mode(): number {
    return this.opening.mode;
  }

  /** What is the kernel's may have other holders, so the kernel decides whether this is its end. */
  flush(): number {
    const { owner, server, key } = this.opening;
    return this.line.ask(owner === KERNEL ? KERNEL : server, Request.CLOSE, key);
  }
}

class Served extends Device implements CharDevice {
  read(into: Uint8Array, position = AT_CURSOR): number {
    const { server, key } = this.opening;
    if (this.class === FileKind.DIRECTORY) return -Errno.EISDIR;
    const count = this.line.ask(server, Request.READ, key, position, 0, "", into.length);
    return this.line.fetch(count, into);
  }

  write(bytes: Uint8Array, position = AT_CURSOR): number {
    const { line, line: { message }, opening: { server, key } } = this;
    const inWindow = bytes.buffer === line.window.buffer;
    message.prepare(Request.WRITE, key, position, 0, inWindow ? 0 : line.stage(bytes));
    if (inWindow) message.data = bytes;
    line.send(message, server);
    return line.answerTo(message);
  }

  seek(offset: number, whence = Whence.START): number {
    const { server, key } = this.opening;
    return this.line.ask(server, Request.SEEK, key, offset, whence);
  }

  poll(events: number): number {
    const { line, opening } = this;
    if (isFile(opening)) return events;
    line.channel.enlist(opening.waiters);
    const ready = line.ask(opening.server, Request.POLL, opening.key, events);
    return ready < 0 ? Ready.HANGUP : ready;
  }
}

class PipeEnd extends Device implements CharDevice {
  readonly #ring = new Ring(this.line.channel.memory, this.opening.handle);

  read(into: Uint8Array, position = AT_CURSOR): number {
    if (position !== AT_CURSOR) return -Errno.ESPIPE;
    const ring = this.#ring;
    return into.length && this.#until(() => {
      const { broken, size } = ring;
      if (size === 0) return broken ? 0 : undefined;
      // Asked after the bytes are seen, so that what is written after a kill is left for others.
      if (this.line.ended) throw ENDED;
      return ring.take(into) || (broken ? 0 : undefined);
    });
  }

  /** A write that the ring can hold goes in whole, so it is never mixed with another. */
  write(bytes: Uint8Array, position = AT_CURSOR): number {
    if (position !== AT_CURSOR) return -Errno.ESPIPE;
    const { channel } = this.line;
    const ring = this.#ring;
    const least = bytes.length <= PIPE_CAPACITY ? bytes.length : 1;
    let done = 0;
    while (done < bytes.length) {
      const rest = done === 0 ? bytes : bytes.subarray(done);
      const count = this.#until(() => {
        if (ring.broken) return -Errno.EPIPE;
        const count = ring.put(rest, least, channel.self.number);
        // Another writer may be waiting for the lock that this one held to no purpose.
        if (count < 0) channel.wake(ring.waiters);
        return count > 0 ? count : undefined;
      });
      if (count < 0) return done || count;
      done += count;
    }
    return done;
  }

  poll(events: number): number {
    this.line.channel.enlist(this.#ring.waiters);
    const { broken, size, room } = this.#ring;
    const reads = this.mode & Mode.READ;
    const wanted = events & (reads ? Ready.READ : Ready.WRITE);
    return broken ? wanted | Ready.HANGUP : (reads ? size : room) > 0 ? wanted : 0;
  }

  /** Sleeps until `attempt` has a result. Bytes that moved may be what another process waits for. */
  #until(attempt: () => number | undefined): number {
    const { line } = this;
    const { waiters } = this.#ring;
    const result = attempt() ??
      line.until(() => attempt() ?? (line.channel.enlist(waiters), attempt()));
    if (result > 0) line.channel.wake(waiters);
    return result;
  }
}
