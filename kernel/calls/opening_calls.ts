/** The requests about an opening that come to the kernel: as its server, or as its owner. */
import { setImmediate } from "node:timers/promises";
import { Errno } from "../abi/errno.ts";
import type { Channel } from "../abi/ipc/channel.ts";
import { KERNEL } from "../abi/ipc/memory.ts";
import type { Opening } from "../abi/ipc/opening.ts";
import { Caller, type KernelDevice, type Result } from "../abi/kernel_device.ts";
import { Request } from "../abi/requests.ts";
import { AT_CURSOR, Control, Ready, Syscall } from "../abi/syscalls.ts";
import type { Holding, Holdings } from "../files/holdings.ts";
import type { Tree } from "../files/tree.ts";
import type { ProcessTable } from "../process/table.ts";
import type { Outbox } from "../servers/outbox.ts";
import type { Call, Handlers } from "./call.ts";

interface Parts {
  channel: Channel;
  outbox: Outbox;
  holdings: Holdings;
  processes: ProcessTable;
  tree: Tree;
}

/** The handlers. */
export function openingCalls(parts: Parts): Handlers {
  const { channel, holdings } = parts;
  const served =
    (use: (call: Call, device: KernelDevice, opening: Opening, holding: Holding) => Result) =>
    (call: Call): Result => {
      const holding = holdings.of(call.process, call.opening);
      return holding?.device ? use(call, holding.device, call.opening!, holding) : -Errno.EBADF;
    };
  return {
    [Request.READ]: served((call, device, opening, holding) => {
      if (typeof holding.polled === "number") holding.polled = undefined;
      return transfer(call, device, opening, device.read);
    }),
    [Request.WRITE]: served((call, device, opening) =>
      transfer(call, device, opening, device.write)
    ),
    [Request.SEEK]: served(({ b, c }, { size }, opening) => {
      const position = size === undefined ? -Errno.ESPIPE : opening.target(b, c, () => size);
      return position < 0 ? position : opening.position = size && position || 0;
    }),
    [Request.POLL]: served(async ({ b: events }, device, { waiters }, holding) => {
      if (!device.poll) return events;
      holding.polled ??= Promise.resolve(device.poll(events, new Caller())).then((ready) => {
        channel.wake(waiters);
        return holding.polled = ready;
      });
      await Promise.race([holding.polled, setImmediate()]);
      const { polled } = holding;
      if (typeof polled !== "number") return 0;
      holding.polled = undefined;
      return polled && polled & (events | Ready.HANGUP);
    }),
    [Request.CONTROL]: (call) => takeTerminal(call, parts),
    [Request.SYNC]: (call) => sync(call, parts),
    [Request.CLOSE]: ({ process, opening, caller }) => holdings.release(process, opening, caller),
    [Syscall.PIPE]({ process, message }) {
      const [reader, writer] = holdings.openPipe(process);
      message.extra = writer!;
      return reader!;
    },
  };
}

function transfer(
  { b, data, caller }: Call,
  device: KernelDevice,
  opening: Opening,
  operation: KernelDevice["read"],
): Result {
  if (b !== AT_CURSOR && device.size === undefined) return -Errno.ESPIPE;
  const position = opening.start(b);
  if (position < 0 || !operation) return -Errno.EINVAL;
  const count = data.length && operation.call(device, data, caller, position);
  if (device.size && b === AT_CURSOR && typeof count === "number") opening.position += count;
  return count;
}

/** Makes the caller's group the one that gets a terminal's signals, and `/dev/tty` lead there. */
async function takeTerminal(call: Call, { outbox, holdings, processes }: Parts): Promise<number> {
  const { process, opening, caller } = call;
  const holding = holdings.of(process, opening);
  if (!opening || !holding || holding.device) return -Errno.ENOTTY;
  const { server, key } = opening;
  const letter = { type: Request.CONTROL, a: key, b: Control.GET_TERMINAL };
  const { result } = await outbox.send(server, letter, caller);
  if (result < 0) return result;
  process.group = process.pid;
  process.privileged = true;
  process.terminal = key;
  const deliver = (signal: number): void => void processes.signalGroup(process.pid, signal);
  const watcher = new Caller();
  holding.terminal ??= { deliver, watcher, watching: watch() };
  holding.terminal.deliver = deliver;
  return 0;

  /** A driver cannot call the kernel, so the kernel keeps a question waiting with it. */
  async function watch(): Promise<void> {
    while (!watcher.cancelled) {
      const { result } = await outbox.send(server, { type: Request.WATCH, a: key }, watcher);
      if (result < 0) return;
      holding!.terminal!.deliver(result);
    }
  }
}

/** Syncs an opening's volume or device, or with none every volume. */
async function sync({ process, opening, caller }: Call, { tree, outbox }: Parts): Promise<number> {
  const mounts = tree.mounts.filter(({ number }) => !opening || number === opening.server);
  if (opening && opening.server > KERNEL && mounts.length === 0) {
    return (await outbox.send(opening.server, { type: Request.SYNC, a: opening.key }, caller))
      .result;
  }
  let worst = 0;
  for (const mount of mounts) worst = await mount.sync([process, process.family], caller) || worst;
  return opening?.spoiled ? -Errno.EIO : worst;
}
