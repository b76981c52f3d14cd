/**
 * A process's line to the rest of the machine: how its trap asks, and how it waits.
 *
 * Every wait ends in one of three ways: with what it waited for, with EINTR after a caught signal, or,
 * once the process has ended, by throwing `ENDED`. Whatever is then left half done, the kernel tidies.
 */
import { Errno } from "../abi/errno.ts";
import type { Channel } from "../abi/ipc/channel.ts";
import { Status } from "../abi/ipc/endpoint.ts";
import { type Message, NOBODY } from "../abi/ipc/message.ts";
import { TraceRing } from "../abi/ipc/trace.ts";
import { MAX_PROCESSES } from "../abi/limits.ts";

/** What the trap gives once the process has ended. No call has it for a result. */
export const ENDED = -Infinity;

/** One slot's line. */
export class Line {
  /** The generation of the process that is running. */
  generation = 0;
  /** The traced call that is being made, or 0. */
  cause = 0;
  /** Set while signals must not cut a wait short. */
  patient = false;
  readonly message: Message;
  /** A second message, so that `copy` can have two requests out. */
  readonly spare: Message;
  readonly window: Uint8Array;
  readonly events: TraceRing;

  constructor(readonly channel: Channel) {
    const { number } = channel.self;
    this.message = channel.message(number);
    this.spare = channel.message(number + MAX_PROCESSES);
    this.window = channel.memory.window(number);
    this.events = new TraceRing(channel.memory);
  }

  get ended(): boolean {
    return this.channel.self.get(Status.GENERATION) !== this.generation;
  }

  /** Whether a caught signal is waiting to be taken. */
  get interrupted(): boolean {
    return this.channel.self.get(Status.CAUGHT) !== 0 && !this.patient;
  }

  /** Sends a request about the first `length` bytes of the window, and returns its result. */
  ask(to: number, type: number, a = 0, b = 0, c = 0, text = "", length = 0): number {
    const { message } = this;
    message.prepare(type, a, b, c, this.claim(length));
    if (text !== "") message.text = text;
    this.send(message, to);
    return this.answerTo(message);
  }

  /** Notes that the window is used this far, so that it is wiped. Returns as much as there is. */
  claim(length: number): number {
    const { self } = this.channel;
    length = Math.min(length, this.window.length);
    if (length > self.get(Status.USED)) self.set(Status.USED, length);
    return length;
  }

  /** Puts a request's data in the window, and returns its length. */
  stage(bytes: Uint8Array): number {
    this.claim(bytes.length);
    this.window.set(bytes);
    return bytes.length;
  }

  /** Passes on a result that counts bytes in the window, having copied them to `into`. */
  fetch(count: number, into: Uint8Array): number {
    if (count > 0) into.set(this.window.subarray(0, Math.min(count, into.length)));
    return count;
  }

  send(message: Message, to: number): void {
    message.cause = this.cause;
    if (this.interrupted) message.cancelled = true;
    this.channel.send(message, to);
  }

  /** Waits for an answer. A server that has been given up on gives EIO. */
  answerTo(message: Message): number {
    const { channel } = this;
    for (;;) {
      const seen = channel.self.bell.rings;
      if (this.ended) throw ENDED;
      if (!channel.awaits(message)) return message.holder === NOBODY ? message.result : -Errno.EIO;
      if (this.interrupted && !message.cancelled) channel.cancel(message);
      channel.self.bell.sleep(seen);
    }
  }

  /**
   * The result of `attempt` as soon as it has one, or 0 after the timeout. Before it gives `undefined`,
   * it must have put the process on the lists of waiters that can help it, and have looked again.
   */
  until(attempt: () => number | undefined, timeoutMs = Infinity): number {
    const { self } = this.channel;
    const deadline = timeoutMs === Infinity ? Infinity : this.events.now() + timeoutMs;
    for (let tried: number | undefined;;) {
      const seen = self.bell.rings;
      if (this.ended) throw ENDED;
      if (tried !== (tried = self.get(Status.POKES))) {
        const result = attempt();
        if (result !== undefined) return result;
        continue;
      }
      const left = deadline === Infinity ? Infinity : deadline - this.events.now();
      if (left <= 0) return 0;
      if (this.interrupted) return -Errno.EINTR;
      self.bell.sleep(seen, left);
    }
  }

  /** Finishes what the last call left, when the stack ran out in the middle of it. */
  recover(): void {
    this.channel.wakeAll();
    for (const message of [this.message, this.spare]) {
      this.channel.cancel(message);
      this.answerTo(message);
    }
  }
}
