/**
 * The kernel's requests to servers, from sending to answer.
 *
 * Each takes one of the kernel's messages until it is answered or its server is dead. Cancelling only
 * asks the server to hurry, because until it answers it may still be using the caller's window.
 */
import type { Channel } from "../abi/ipc/channel.ts";
import type { Caller } from "../abi/char_device.ts";
import { ENDPOINTS, FIRST_PROCESS, FIRST_SERVER, MESSAGES } from "../abi/ipc/memory.ts";
import { type Message, MessageState } from "../abi/ipc/message.ts";
import type { Answer, Letter } from "./link.ts";

interface Pending {
  to: number;
  caller: Caller;
  resolve(answer: Answer): void;
}

/** The requests that are out. */
export class Outbox {
  readonly #free: number[] = [];
  readonly #pending = new Map<Message, Pending>();

  constructor(readonly channel: Channel) {
    for (let number = MESSAGES - 1; number >= ENDPOINTS; number--) this.#free.push(number);
  }

  send(to: number, letter: Letter, caller: Caller): Promise<Answer> {
    const number = this.#free.pop();
    // The limits on processes, terminals and polls add up to fewer than there are.
    if (number === undefined) throw new Error("Cannot send a request: every message is in use");
    const message = this.channel.message(number);
    message.prepare(letter.type, letter.a, letter.b, letter.c);
    if (letter.text) message.text = letter.text;
    if (letter.data) message.data = letter.data;
    if (caller.cancelled) message.cancelled = true;
    message.cause = caller.cause;
    caller.onCancel = () => {
      message.cancelled = true;
      this.channel.endpoint(to).deliver(number);
    };
    this.channel.send(message, to);
    return new Promise((resolve) => this.#pending.set(message, { to, caller, resolve }));
  }

  /** Takes a message that a server has handed back. */
  receive(message: Message): void {
    if (message.state === MessageState.ANSWERED) this.#finish(message, message.result);
  }

  /** Answers, in its place, everything that a dead server was asked. */
  recall(to: number, result: number): void {
    for (const [message, pending] of this.#pending) {
      if (pending.to === to) this.#finish(message, result);
    }
  }

  /** Tells a new driver of every request that its predecessor left: ours, and file servers'. */
  redeliver(to: number): void {
    const endpoint = this.channel.endpoint(to);
    for (const message of this.#pending.keys()) endpoint.deliver(message.number);
    for (let number = FIRST_SERVER; number < FIRST_PROCESS; number++) endpoint.deliver(number);
  }

  #finish(message: Message, result: number): void {
    const pending = this.#pending.get(message);
    if (!pending) return;
    this.#pending.delete(message);
    pending.caller.onCancel = undefined;
    pending.resolve({ result, extra: message.extra, text: message.text });
    message.state = MessageState.IDLE;
    this.#free.push(message.number);
  }
}
