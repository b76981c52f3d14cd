/**
 * The kernel's own requests to servers, from sending to answer.
 *
 * Each takes one of the kernel's messages until it is answered, or its server is given up on.
 * Cancelling only asks the server to hurry.
 */
import { Errno } from "../abi/errno.ts";
import type { Channel } from "../abi/ipc/channel.ts";
import { FIRST_KERNEL_MESSAGE, MESSAGES } from "../abi/ipc/memory.ts";
import { type Message, NOBODY } from "../abi/ipc/message.ts";
import type { Caller } from "../abi/kernel_device.ts";
import type { Request } from "../abi/requests.ts";

/** A request, before it is put into a message. */
export interface Letter {
  type: Request;
  a?: number;
  b?: number;
  c?: number;
  text?: string;
}

/** What came back. */
export interface Answer {
  result: number;
  text: string;
}

/** The requests that are out. */
export class Outbox {
  readonly #pending = new Map<Message, (answer: Answer) => void>();

  constructor(readonly channel: Channel) {}

  async send(to: number, { type, a, b, c, text }: Letter, caller: Caller): Promise<Answer> {
    let number = FIRST_KERNEL_MESSAGE;
    // The limits on processes, terminals and servers add up to fewer than there are.
    while (this.#pending.has(this.channel.message(number))) number++;
    if (number === MESSAGES) throw new Error("Cannot send a request: every message is in use");
    const message = this.channel.message(number);
    message.prepare(type, a, b, c);
    message.text = text ?? "";
    message.cancelled = caller.cancelled;
    message.cause = caller.cause;
    const { promise, resolve } = Promise.withResolvers<Answer>();
    caller.onCancel = () => this.channel.cancel(message);
    this.#pending.set(message, (answer) => (caller.onCancel = undefined, resolve(answer)));
    this.channel.send(message, to);
    this.receive(message);
    return await promise;
  }

  /** Takes a message back, if it has been answered or never will be. */
  receive(message: Message): void {
    if (this.channel.awaits(message)) return;
    const result = message.holder === NOBODY ? message.result : -Errno.EIO;
    this.#pending.get(message)?.({ result, text: message.text });
    this.#pending.delete(message);
  }

  /** Tells all who wait for a server that it has been given up on. */
  abandon(): void {
    for (const message of this.#pending.keys()) this.receive(message);
    this.channel.wakeAll();
  }

  /** Tells a new server of every request that its predecessor left, and has pollers ask it again. */
  redeliver(to: number): void {
    for (let number = 0; number < MESSAGES; number++) this.channel.endpoint(to).deliver(number);
    this.channel.wakeAll();
  }
}
