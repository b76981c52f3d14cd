/** One call to the kernel, in progress. A process has at most one. */
import type { Channel } from "../abi/ipc/channel.ts";
import type { Message } from "../abi/ipc/message.ts";
import { Caller, type Result } from "../abi/kernel_device.ts";
import { Received } from "../abi/requests.ts";
import type { Process } from "../process/process.ts";

/** What carries out some of the system calls and requests. */
export type Handlers = Record<number, (call: Call) => Result>;

/** A call's arguments, who made it, and the way to cancel it. */
export class Call extends Received {
  readonly caller = new Caller();

  constructor(readonly process: Process, message: Message, channel: Channel) {
    super(message, channel);
    this.caller.cancelled = message.cancelled;
    this.caller.cause = message.cause;
  }
}
