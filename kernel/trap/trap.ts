/**
 * The trap: a process's one way out of its realm.
 *
 * It is the kernel's code on the process's thread. It checks each call, and takes it straight to the
 * server, pipe or kernel that can answer. The program's arrays come from another realm and may be
 * rigged, so they are only ever seen through views of this realm, which run none of the program's code.
 */
import { Errno } from "../abi/errno.ts";
import type { Channel } from "../abi/ipc/channel.ts";
import { Status } from "../abi/ipc/endpoint.ts";
import { KERNEL } from "../abi/ipc/memory.ts";
import { traceClock } from "../abi/ipc/trace.ts";
import { MAX_TRANSFER } from "../abi/limits.ts";
import { Request } from "../abi/requests.ts";
import { describeCrash } from "../abi/server.ts";
import { Signal, SIGNALLED, Syscall } from "../abi/syscalls.ts";
import type { Place, ProcessStart } from "../worker/protocol.ts";
import { describeCall } from "./describe.ts";
import { DESCRIPTOR_CALLS } from "./descriptor_calls.ts";
import { FILE_CALLS } from "./file_calls.ts";
import { ENDED, Line } from "./line.ts";
import { PROCESS_CALLS } from "./process_calls.ts";
import { type Call, type Handlers, Task } from "./task.ts";

const HANDLERS: Handlers = { ...PROCESS_CALLS, ...DESCRIPTOR_CALLS, ...FILE_CALLS };
const NOTHING = new Uint8Array(0);

const typedArray = Object.getPrototypeOf(Uint8Array.prototype);
const [getType, getLength, getBuffer, getOffset] = [
  Symbol.toStringTag,
  "length",
  "buffer",
  "byteOffset",
]
  .map((name) => Object.getOwnPropertyDescriptor(typedArray, name)!.get!);

/** This realm's view of any realm's `Uint8Array`. It is empty for `undefined`, and all else has none. */
export function viewOf(bytes: unknown): Uint8Array | undefined {
  if (bytes === undefined) return NOTHING;
  if (getType!.call(bytes) !== "Uint8Array") return undefined;
  const length = getLength!.call(bytes);
  return length ? new Uint8Array(getBuffer!.call(bytes), getOffset!.call(bytes), length) : NOTHING;
}

/** One slot's trap. */
export class Trap {
  readonly #line: Line;
  #task!: Task;
  #start!: ProcessStart;
  /** Set from the start of a call to its end, so it stays set if the stack runs out between. */
  #torn = false;

  constructor(private readonly channel: Channel, private readonly places: Place[]) {
    this.#line = new Line(channel);
  }

  get ended(): boolean {
    return this.#line.ended;
  }

  /** Makes it a new process's. */
  begin(start: ProcessStart): void {
    this.#line.generation = start.generation;
    this.#torn = false;
    this.#start = start;
    this.channel.self.descriptors.fill(0);
    this.#task = new Task(this.#line, this.places, start);
  }

  call(type: number, a = 0, b = 0, c = 0, text = "", given?: unknown, room?: unknown): number {
    const { self } = this.channel;
    const line = this.#line;
    // The kernel ends a process and then reads this, so one of the two always sees the other.
    self.set(Status.IN_CALL, 1);
    try {
      if (line.ended) return ENDED;
      if (this.#torn) line.recover();
      const input = viewOf(given);
      const output = viewOf(room);
      if (!input || !output) return -Errno.EFAULT;
      if (input.length > MAX_TRANSFER) return -Errno.EINVAL;
      self.count(Status.CALLS);
      const call = { type, a, b, c, text, input, output };
      this.#torn = true;
      const result = this.#start.trace || line.events.background
        ? this.#follow(call)
        : this.#perform(call);
      this.#torn = false;
      return result;
    } catch (error) {
      if (error === ENDED) return ENDED;
      if (error instanceof RangeError && error.message.includes("stack")) throw error;
      return this.#panic(error);
    } finally {
      self.set(Status.IN_CALL, 0);
    }
  }

  #perform(call: Call): number {
    return HANDLERS[call.type]?.(this.#task, call) ?? -Errno.ENOSYS;
  }

  /** Carries out a call, and reports it before the program gets the answer. */
  #follow(call: Call): number {
    const line = this.#line;
    const id = line.events.newId();
    line.cause = line.events.background || this.#start.trace?.deep ? id : 0;
    line.patient = false;
    const start = traceClock();
    const result = call.type === Syscall.EXIT ? undefined : this.#perform(call);
    const time = traceClock() - start;
    line.cause = 0;
    line.patient = true;
    const { sink } = this.#task;
    const room = sink ? line.window.length / 4 : 0;
    const size = line.ask(
      KERNEL,
      Request.TRACED,
      id,
      start,
      time,
      describeCall(call, result),
      room,
    );
    if (size > 0) sink?.write?.(line.window.subarray(0, size));
    line.patient = false;
    return result ?? this.#perform(call);
  }

  /** A fault in the trap's own code, or in a student's, ends this process and harms no other. */
  #panic(error: unknown): number {
    try {
      this.#line.recover();
      this.#line.ask(KERNEL, Syscall.EXIT, SIGNALLED + Signal.ABORT, 0, 0, describeCrash(error));
    } catch (thrown) {
      if (thrown !== ENDED) throw thrown;
    }
    return ENDED;
  }
}
