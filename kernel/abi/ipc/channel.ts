/**
 * The channel: one endpoint's way to send, receive and answer messages.
 *
 * The same three steps carry a system call to the kernel, the kernel's request to a server, and a
 * file server's request to a disk driver. Nothing here allocates once it has warmed up.
 */
import { Endpoint } from "./endpoint.ts";
import type { Memory } from "./memory.ts";
import { Message, MessageState } from "./message.ts";

/** The messages and endpoints of a machine, as seen from one endpoint. */
export class Channel {
  readonly self: Endpoint;
  readonly #endpoints: Endpoint[] = [];
  readonly #messages: Message[] = [];

  constructor(readonly memory: Memory, endpoint: number) {
    this.self = this.endpoint(endpoint);
  }

  endpoint(number: number): Endpoint {
    return this.#endpoints[number] ??= new Endpoint(this.memory, number);
  }

  message(number: number): Message {
    return this.#messages[number] ??= new Message(this.memory, number);
  }

  /** Hands a prepared message to an endpoint, and does not wait. */
  send(message: Message, to: number): void {
    message.route(this.self.number, to);
    message.state = MessageState.SENT;
    this.endpoint(to).deliver(message.number);
  }

  /** The next message that has come: a request, or the answer to one. It does not wait. */
  receive(): Message | undefined {
    const number = this.self.take();
    return number < 0 ? undefined : this.message(number);
  }

  /** Hands a message back to `to`, who sent it. */
  answer(message: Message, result: number, to: number = message.from): void {
    message.result = result;
    message.state = MessageState.ANSWERED;
    // An endpoint that sent its own message is watching it, and needs no bit in its inbox.
    if (message.number === to) this.endpoint(to).bell.ring();
    else this.endpoint(to).deliver(message.number);
  }
}
