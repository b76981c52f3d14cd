/**
 * From a process's message to its handler, and back.
 *
 * A process has at most one call in progress. Most are answered at once. The rest are answered when
 * their promise settles, and meanwhile the kernel goes on with other messages.
 */
import { Errno } from "../abi/errno.ts";
import { MessageState } from "../abi/ipc/message.ts";
import { Syscall } from "../abi/syscalls.ts";
import type { Kernel } from "../kernel.ts";
import type { Slot } from "../process/slot.ts";
import { Call, type Handler, type Handlers } from "./call.ts";
import { copy } from "./copy_call.ts";
import { DESCRIPTOR_CALLS } from "./descriptor_calls.ts";
import { FILE_CALLS } from "./file_calls.ts";
import { poll } from "./poll_call.ts";
import { PROCESS_CALLS } from "./process_calls.ts";

const HANDLERS: Handlers = {
  ...PROCESS_CALLS,
  ...DESCRIPTOR_CALLS,
  ...FILE_CALLS,
  [Syscall.POLL]: poll,
  [Syscall.COPY]: copy,
};

const unknownCall: Handler = () => -Errno.ENOSYS;

/** Carries out the call in a slot's message, if there is one that is new. */
export function dispatch(kernel: Kernel, slot: Slot): void {
  const { process, message } = slot;
  if (!process?.alive || process.call || message.state !== MessageState.SENT) return;
  const call = new Call(process, slot);
  process.calls++;
  const handler = HANDLERS[call.type] ?? unknownCall;
  const traced = process.trace || kernel.tracer.recording;
  const result = traced
    ? kernel.tracer.follow(call, () => handler(call, kernel))
    : handler(call, kernel);
  if (typeof result === "number") return answer(kernel, slot, call, result);
  const done = result.then((value) => {
    process.call = undefined;
    answer(kernel, slot, call, value);
  });
  process.call = { caller: call, done };
}

function answer({ channel }: Kernel, { message }: Slot, call: Call, result: number): void {
  if (!call.process.alive) return;
  message.extra = call.returned;
  channel.answer(message, result, message.number);
}
