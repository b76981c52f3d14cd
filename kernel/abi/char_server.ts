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
import { FIRST_PROCESS } from "./ipc/memory.ts";
import type { Opening } from "./ipc/opening.ts";
import { type Received, Request } from "./requests.ts";
import type { Server } from "./server.ts";
import { AT_CURSOR, Ready } from "./syscalls.ts";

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
  /** Returns `position` if it is one that the device has. The loop keeps it. */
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
  const { channel } = server;
  const { self } = channel;
  const parked = new Map<Message, Received>();
  /** The openings that a poll found not ready, and the events that were asked for. */
  const polled = new Map<Opening, number>();

  function perform(request: Received): number {
    const { type, a, b, c, message, opening } = request;
    if (opening?.server === self.number) {
      const result = performOn(driver, opening, request);
      if (type === Request.POLL && result === 0) {
        polled.set(opening, b | (polled.get(opening) ?? 0));
      }
      return result;
    }
    if (message.sender >= FIRST_PROCESS) return -Errno.EBADF;
    if (type !== Request.OPEN_DEVICE) {
      return type === Request.STOP ? driver.stop?.() ?? 0 : other(message);
    }
    const handle = driver.open(a, b);
    if (handle < 0) return handle;
    const opened = channel.openings.add(message.sender, self.number, handle, c, b);
    opened.path = request.text;
    return opened.key;
  }

  /** Whether the request got anywhere, which may let others get on too. */
  function attempt(request: Received): boolean {
    const { message, opening } = request;
    server.workOn(message);
    const progress = message.progress;
    let result = perform(request);
    if (result === WOULD_BLOCK && message.cancelled) result = message.progress || -Errno.EINTR;
    if (result === WOULD_BLOCK) return message.progress !== progress;
    if (request.type === Request.CLOSE && opening?.owner === message.sender) {
      polled.delete(opening);
      opening.free();
    }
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
      if (!parked.has(message)) parked.set(message, server.accept(message));
    }
    let busy = false;
    for (const request of parked.values()) busy = attempt(request) || busy;
    if (busy && parked.size > 0) continue;
    server.workOn();
    for (const [opening, events] of polled) {
      if (readiness(driver, opening, events) && polled.delete(opening)) {
        channel.wake(opening.waiters);
      }
    }
    self.bell.sleep(seen, driver.idle?.() ?? Infinity);
  }
}

/** The result of a request about an open device. */
function performOn(driver: CharDriver, opening: Opening, request: Received): number {
  const { handle } = opening;
  const { type, b, c, message } = request;
  switch (type) {
    case Request.READ:
    case Request.WRITE:
      return transfer(driver, opening, request);
    case Request.SEEK: {
      const target = opening.target(b, c, () => driver.size?.(handle) ?? 0);
      const position = target < 0 ? target : driver.seek?.(handle, target) ?? -Errno.ESPIPE;
      return position < 0 ? position : opening.position = position;
    }
    case Request.CLOSE:
      return opening.owner === message.sender ? driver.flush?.(handle) ?? 0 : -Errno.EBADF;
    case Request.SYNC:
      return driver.sync?.(handle) ?? 0;
    case Request.POLL:
      return readiness(driver, opening, b);
    case Request.CONTROL:
      if (!Number.isSafeInteger(b) || !Number.isSafeInteger(c)) return -Errno.EINVAL;
      return driver.control?.(handle, b, c) ?? -Errno.ENOTTY;
    case Request.WATCH:
      return driver.takeSignal?.(handle) ?? -Errno.ENOTTY;
    default:
      return -Errno.ENOSYS;
  }
}

function readiness(driver: CharDriver, { handle }: Opening, events: number): number {
  return (driver.poll?.(handle) ?? events) & (events | Ready.HANGUP);
}

/** A read is answered with its first bytes, and a write when all is written or the rest never can be. */
function transfer(
  driver: CharDriver,
  opening: Opening,
  { type, b, data, message }: Received,
): number {
  const { handle } = opening;
  const atCursor = b === AT_CURSOR;
  let start = opening.start(b);
  if (start >= 0 && !atCursor) start = driver.seek?.(handle, start) ?? -Errno.ESPIPE;
  if (start < 0) return start;
  for (let done = message.progress >>> 0; done < data.length;) {
    const position = atCursor ? opening.position : start + done;
    const move = type === Request.READ ? driver.read : driver.write;
    const count = move?.call(driver, handle, data.subarray(done), position) ?? -Errno.EINVAL;
    if (count > 0 && atCursor) opening.position += count;
    if (type === Request.READ || count === WOULD_BLOCK) return count;
    if (count <= 0) return done || count || -Errno.ENOSPC;
    message.progress = done += count;
  }
  return data.length;
}
