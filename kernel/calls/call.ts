/**
 * A call to the kernel: from a process's message to its handler, and back.
 *
 * The kernel has one thread and never blocks it. A call that must wait is a promise, and meanwhile the
 * kernel goes on with other messages.
 */
import { Errno } from "../abi/errno.ts";
import type { Channel } from "../abi/ipc/channel.ts";
import { KERNEL } from "../abi/ipc/memory.ts";
import type { Message } from "../abi/ipc/message.ts";
import { Caller, type Result } from "../abi/kernel_device.ts";
import { Received } from "../abi/requests.ts";
import type { Process } from "../process/process.ts";

/** What carries out some of the system calls and requests. */
export type Handlers = Record<number, (call: Call) => Result>;

/** A call's arguments, who made it, and the way to cancel it. */
export class Call extends Received {
  constructor(
    message: Message,
    channel: Channel,
    readonly process: Process,
    readonly caller: Caller,
  ) {
    super(message, channel);
  }
}

/** Carries out the call in a message if it is new, and otherwise sees whether it is cancelled. */
export function dispatch(
  channel: Channel,
  handlers: Handlers,
  process: Process,
  message: Message,
): void {
  if (!process.alive || message.holder !== KERNEL) return;
  const pending = process.calls.get(message);
  const caller = pending?.caller ?? new Caller();
  if (message.cancelled) caller.cancel();
  if (pending) return;
  caller.cause = message.cause;
  const call = new Call(message, channel, process, caller);
  const answer = (result: number): void => {
    process.calls.delete(message);
    if (process.alive) channel.answer(message, result);
  };
  const result = handlers[call.type]?.(call) ?? -Errno.ENOSYS;
  if (typeof result === "number") answer(result);
  else process.calls.set(message, { caller, done: result.then(answer) });
}
