/**
 * The trap: a process's one way into the kernel.
 *
 * It copies the call into the slot's message and window, waits for the answer, and copies the result
 * out. The program's arrays come from another realm and may be rigged, so they are only ever touched
 * through this realm's own built-ins, which run none of the program's code.
 */
import type { Channel } from "../abi/ipc/channel.ts";
import { Status } from "../abi/ipc/endpoint.ts";
import { Errno } from "../abi/errno.ts";
import { KERNEL } from "../abi/ipc/memory.ts";
import { type Message, MessageState } from "../abi/ipc/message.ts";

/** What the trap gives once the process has ended. No call has it for a result. */
export const ENDED = -Infinity;

const typedArray = Object.getPrototypeOf(Uint8Array.prototype);
const builtInGetter = (name: PropertyKey): () => unknown =>
  Object.getOwnPropertyDescriptor(typedArray, name)!.get!;
const getType = builtInGetter(Symbol.toStringTag);
const getLength = builtInGetter("length");
const copyInto: (this: unknown, source: unknown) => void = typedArray.set;

/** The length of a `Uint8Array` of any realm, 0 for `undefined`, and -1 for anything else. */
export function lengthOf(bytes: unknown): number {
  if (bytes === undefined) return 0;
  return getType.call(bytes) === "Uint8Array" ? getLength.call(bytes) as number : -1;
}

/** One slot's side of the system call channel. */
export class Trap {
  /** The generation of the process that is running. */
  generation = 0;
  readonly #channel: Channel;
  readonly #message: Message;
  readonly #window: Uint8Array;

  constructor(channel: Channel) {
    this.#channel = channel;
    this.#message = channel.message(channel.self.number);
    this.#window = channel.memory.window(channel.self.number);
  }

  get ended(): boolean {
    return this.#channel.self.get(Status.GENERATION) !== this.generation;
  }

  call(type: number, a = 0, b = 0, c = 0, text = "", input?: unknown, output?: unknown): number {
    const message = this.#message;
    // The stack may have run out half way through the last call.
    if (message.state === MessageState.SENT) this.#channel.endpoint(KERNEL).deliver(message.number);
    if (!this.#awaitAnswer()) return ENDED;

    const given = lengthOf(input);
    const room = lengthOf(output);
    if (given < 0 || room < 0) return -Errno.EFAULT;
    if (given > this.#window.length) return -Errno.EINVAL;
    message.prepare(type, a, b, c);
    message.length = given || Math.min(room, this.#window.length);
    if (text !== "") message.text = text;
    if (given > 0) copyInto.call(this.#window, input);

    this.#channel.send(message, KERNEL);
    if (!this.#awaitAnswer()) return ENDED;
    const returned = Math.min(message.extra, room);
    if (returned > 0) copyInto.call(output, this.#window.subarray(0, returned));
    return message.result;
  }

  /** False if the process ended instead. */
  #awaitAnswer(): boolean {
    const { bell } = this.#channel.self;
    for (;;) {
      const seen = bell.rings;
      if (this.ended) return false;
      if (this.#message.state !== MessageState.SENT) return true;
      bell.sleep(seen);
    }
  }
}
