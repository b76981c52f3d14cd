/**
 * The channel: one endpoint's way to send, receive and answer messages.
 *
 * The same three steps carry a process's request to a server or the kernel, and a file server's
 * request to a disk driver. Nothing here takes a lock, or allocates once it has warmed up.
 */
import { Endpoint, lowestBit, Status } from "./endpoint.ts";
import { ENDPOINTS, FIRST_PROCESS, KERNEL, type Memory } from "./memory.ts";
import { Message, NOBODY } from "./message.ts";
import { Openings } from "./opening.ts";

/** The messages, endpoints and openings of a machine, as seen from one endpoint. */
export class Channel {
  readonly self: Endpoint;
  readonly openings: Openings;
  readonly #endpoints: Endpoint[] = [];
  readonly #messages: Message[] = [];

  constructor(readonly memory: Memory, endpoint: number) {
    this.self = this.endpoint(endpoint);
    this.openings = new Openings(memory);
  }

  endpoint(number: number): Endpoint {
    return this.#endpoints[number] ??= new Endpoint(this.memory, number);
  }

  message(number: number): Message {
    return this.#messages[number] ??= new Message(this.memory, number);
  }

  /** Hands a prepared message to an endpoint, and does not wait. */
  send(message: Message, to: number): void {
    message.holder = to;
    this.#deliver(message, to);
  }

  /** Asks whoever holds a message to answer it now. This also finishes a send that was cut short. */
  cancel(message: Message): void {
    const { holder } = message;
    if (holder < 0 || holder >= FIRST_PROCESS) return;
    message.cancelled = true;
    this.#deliver(message, holder);
  }

  /** Whether an answer may still come. */
  awaits(message: Message): boolean {
    const { holder } = message;
    return holder >= 0 && holder < FIRST_PROCESS && !this.endpoint(holder).get(Status.ABANDONED);
  }

  /** The next message that has come: a request, or the answer to one. It does not wait. */
  receive(): Message | undefined {
    const number = this.self.take();
    return number < 0 ? undefined : this.message(number);
  }

  /** Hands a message back to its sender. */
  answer(message: Message, result: number): void {
    message.result = result;
    message.holder = NOBODY;
    // All but the kernel are watching their message, and need no bit in their inbox.
    if (message.sender === KERNEL) this.endpoint(KERNEL).deliver(message.number);
    else this.endpoint(message.sender).bell.ring();
  }

  /** Adds this process to `waiters`, which has one bit for each process. */
  enlist(waiters: Int32Array): void {
    const slot = this.self.number - FIRST_PROCESS;
    Atomics.or(waiters, slot >> 5, 1 << slot);
  }

  /** Tells each of `waiters` to look again, and empties the list. */
  wake(waiters: Int32Array): void {
    for (let word = 0; word < waiters.length; word++) {
      if (Atomics.load(waiters, word) === 0) continue;
      for (let bits = Atomics.exchange(waiters, word, 0); bits !== 0; bits &= bits - 1) {
        this.endpoint(FIRST_PROCESS + (word << 5) + lowestBit(bits)).poke();
      }
    }
  }

  /** Makes every thread look again, after one has stopped half way through waking another. */
  wakeAll(): void {
    for (let number = 0; number < ENDPOINTS; number++) {
      this.endpoint(number).poke();
      this.endpoint(number).bell.ringHard();
    }
  }

  #deliver(message: Message, to: number): void {
    const endpoint = this.endpoint(to);
    endpoint.deliver(message.number);
    // A server that has never run is started by the kernel, when it sees the mail.
    if (to !== KERNEL && endpoint.get(Status.GENERATION) === 0) this.endpoint(KERNEL).bell.ring();
  }
}
