/**
 * From a process's message to its handler, and back.
 *
 * Most calls are answered at once. The rest are answered when their promise settles, and meanwhile the
 * kernel goes on with other messages.
 */
import { Errno } from "../abi/errno.ts";
import type { Channel } from "../abi/ipc/channel.ts";
import { KERNEL } from "../abi/ipc/memory.ts";
import type { Message } from "../abi/ipc/message.ts";
import type { Process } from "../process/process.ts";
import { Call, type Handlers } from "./call.ts";

/** Carries out the call in a message if it is new, and otherwise sees whether it is cancelled. */
export function dispatch(
  channel: Channel,
  handlers: Handlers,
  process: Process,
  message: Message,
): void {
  if (!process.alive || message.holder !== KERNEL) return;
  const pending = process.calls.get(message);
  if (pending) return void (message.cancelled && pending.caller.cancel());
  const call = new Call(process, message, channel);
  const answer = (result: number): void => {
    process.calls.delete(message);
    if (process.alive) channel.answer(message, result);
  };
  const result = handlers[call.type]?.(call) ?? -Errno.ENOSYS;
  if (typeof result === "number") answer(result);
  else process.calls.set(message, { caller: call.caller, done: result.then(answer) });
}
