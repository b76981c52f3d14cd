/**
 * The loop of every driver. A character driver is a table of callbacks under it.
 *
 * A callback never blocks on a client. If it cannot go on it returns `WOULD_BLOCK`, and the loop
 * parks the request and tries it again after each message or interrupt. So a driver keeps no queue
 * of waiters, and a cancelled reader has swallowed nothing. The messages are in `requests.ts`.
 */
import { lowestBit } from "./ipc/endpoint.ts";
import { Errno } from "./errno.ts";
import type { Message } from "./ipc/message.ts";
import { Request } from "./requests.ts";
import type { Server } from "./server.ts";
import { Ready } from "./syscalls.ts";

/** Not yet: ask again when something has happened. */
export const WOULD_BLOCK: number = -Errno.EAGAIN;

/**
 * A character driver. It may lack any callback but `open`, and every failure is a negated errno.
 * A handle must still be good after a restart, so what it stands for lives in kept memory.
 */
export interface CharDriver {
  /** Gives a handle on device number `minor`. */
  open(minor: number, mode: number): number;
  /** Gives some bytes as soon as there are any, and 0 only at the true end. */
  read?(handle: number, into: Uint8Array, position: number): number;
  /** Takes what it can, and the loop comes back with the rest. 0 means that no more ever fits. */
  write?(handle: number, bytes: Uint8Array, position: number): number;
  /** Returns `position` if it is one that the device has. The kernel keeps it. */
  seek?(handle: number, position: number): number;
  /** Destroys a handle, when its last descriptor closes. */
  flush?(handle: number): number;
  size?(handle: number): number;
  sync?(handle: number): number;
  /** The `Ready` bits that hold now. Without it, the device is always ready. */
  poll?(handle: number): number;
  control?(handle: number, control: number, value: number): number;
  /** Takes the signal that a terminal has raised, such as Ctrl+C's, or gives `WOULD_BLOCK`. */
  takeSignal?(handle: number): number;
  /** The interrupt handler. */
  interrupt?(irq: number): void;
  /** Runs before the loop sleeps. It may return the milliseconds after which to run again. */
  idle?(): number | void;
  /** Runs at power-off. */
  stop?(): number;
}

/** Serves a character driver for ever. `other` takes the requests of a wider protocol. */
export function serveChar(
  server: Server,
  driver: CharDriver,
  other: (message: Message) => number = () => -Errno.ENOSYS,
): never {
  const { self } = server.channel;
  const parked = new Set<Message>();

  /** Whether the request got anywhere, which may let others get on too. */
  function attempt(message: Message): boolean {
    server.workOn(message);
    const progress = message.progress;
    let result = perform(driver, message) ?? other(message);
    if (result === WOULD_BLOCK && message.cancelled) result = message.progress || -Errno.EINTR;
    if (result === WOULD_BLOCK) return message.progress !== progress;
    parked.delete(message);
    server.answer(message, result);
    return true;
  }

  for (;;) {
    const seen = self.bell.rings;
    server.workOn();
    for (let lines = server.takeInterrupts(~0); lines !== 0; lines &= lines - 1) {
      driver.interrupt?.(lowestBit(lines));
    }
    for (let message; (message = server.receive());) {
      if (parked.has(message)) continue;
      server.accept(message);
      parked.add(message);
    }
    let busy = false;
    for (const message of parked) busy = attempt(message) || busy;
    if (busy && parked.size > 0) continue;
    server.workOn();
    self.bell.sleep(seen, driver.idle?.() ?? Infinity);
  }
}

/** The result of a request, or `undefined` if it is not one for a character device. */
function perform(driver: CharDriver, message: Message): number | undefined {
  const { a: handle, b, c } = message;
  switch (message.type) {
    case Request.OPEN_DEVICE:
      return driver.open(handle, b);
    case Request.READ:
      return driver.read?.(handle, message.data, b) ?? -Errno.EINVAL;
    case Request.WRITE:
      return writeAll(driver, message);
    case Request.SEEK:
      return driver.seek?.(handle, b) ?? -Errno.ESPIPE;
    case Request.CLOSE:
      return driver.flush?.(handle) ?? 0;
    case Request.SIZE:
      return driver.size?.(handle) ?? 0;
    case Request.SYNC:
      return driver.sync?.(handle) ?? 0;
    case Request.POLL:
      return (driver.poll?.(handle) ?? b) & (b | Ready.HANGUP) || WOULD_BLOCK;
    case Request.CONTROL:
      return driver.control?.(handle, b, c) ?? -Errno.ENOTTY;
    case Request.WATCH:
      return driver.takeSignal?.(handle) ?? -Errno.ENOTTY;
    case Request.STOP:
      return driver.stop?.() ?? 0;
  }
}

/** A write is answered when all of it is written, or when the rest never can be. */
function writeAll(driver: CharDriver, message: Message): number {
  if (!driver.write) return -Errno.EINVAL;
  const { a: handle, b: position, data } = message;
  while (message.progress < data.length) {
    const done = message.progress;
    const count = driver.write(handle, data.subarray(done), position + done);
    if (count === WOULD_BLOCK) return count;
    if (count <= 0) return done || count || -Errno.ENOSPC;
    message.progress = done + count;
  }
  return data.length;
}
