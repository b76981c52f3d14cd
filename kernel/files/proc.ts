/**
 * `/proc`: the kernel's state as text files.
 *
 * A file's text is made when it is opened, so a reader sees one moment. In a table, runs of spaces
 * part the columns, and only the last column can hold a space.
 */
import type { CharDevice } from "../abi/char_device.ts";
import { Status } from "../abi/ipc/endpoint.ts";
import { Errno } from "../abi/errno.ts";
import { FileKind } from "../abi/stat.ts";
import { Mode, Whence } from "../abi/syscalls.ts";
import { encodeText, printable } from "../abi/text.ts";
import type { Kernel } from "../kernel.ts";
import type { Process } from "../process/process.ts";
import type { ServerLink } from "../servers/link.ts";
import type { Mount } from "./mount.ts";
import type { Leaf } from "./tree.ts";

type Row = (string | number)[];

const LONGEST_COMMAND = 200;

/** The files, by path. */
export function procFiles(kernel: Kernel): Record<string, Leaf> {
  const { processes, servers, tree, log, options } = kernel;
  return {
    "/proc/processes": table(
      "PID PPID GROUP STATE CALLS MESSAGES IRQS COMMAND",
      () =>
        [...servers.all.map(serverAsProcess), ...processes.all.values().map(processRow)]
          .sort(([one], [other]) => Number(one) - Number(other)),
    ),
    "/proc/descriptors": table(
      "PID FD MODE PATH",
      () =>
        [...processes.all.values()].flatMap(({ pid, descriptors }) =>
          [...descriptors].map(([fd, { mode, path }]) => [pid, fd, modeLetters(mode), path])
        ),
    ),
    "/proc/servers": table(
      "PID NAME STATE RESTARTS REQUESTS IRQS",
      () => servers.all.map(serverRow),
    ),
    "/proc/mounts": table("DEVICE TYPE MODE PATH", () => tree.mounts.map(mountRow)),
    "/proc/interrupts": table("IRQ COUNT", () => [...options.interruptCounts().entries()]),
    "/proc/log": textFile(() => String(log)),
    "/proc/uptime": textFile(() => `${(log.uptime / 1000).toFixed(3)}\n`),
    "/proc/version": textFile(() => `${options.version}\n`),
  };
}

function processRow({ pid, parent, group, state, call, calls, args }: Process): Row {
  const shown = state === "running" && call ? "waiting" : state;
  const command = args.join(" ").slice(0, LONGEST_COMMAND);
  return [pid, parent?.pid ?? 0, group, shown, calls, 0, 0, command];
}

function serverAsProcess(server: ServerLink): Row {
  return [server.pid, 0, 0, serverState(server), 0, ...traffic(server), `[${server.spec.name}]`];
}

function serverRow(server: ServerLink): Row {
  return [server.pid, server.spec.name, serverState(server), server.restarts, ...traffic(server)];
}

function mountRow({ info, readOnly }: Mount): Row {
  return [info.device, info.type, readOnly ? "ro" : "rw", info.path];
}

function serverState({ state, restarting, endpoint }: ServerLink): string {
  if (restarting) return "restarting";
  return state === "running" && endpoint.bell.asleep ? "waiting" : state;
}

function traffic({ endpoint }: ServerLink): Row {
  return [endpoint.get(Status.REQUESTS) >>> 0, endpoint.get(Status.INTERRUPTS) >>> 0];
}

function modeLetters(mode: number): string {
  return (mode & Mode.READ ? "r" : "") + (mode & Mode.APPEND ? "a" : mode & Mode.WRITE ? "w" : "");
}

function table(header: string, rows: () => Row[]): Leaf {
  return textFile(() => {
    const cells = [
      header.split(" "),
      ...rows().map((row) => row.map((cell) => printable(`${cell}`))),
    ];
    const widths = cells[0]!.map((_, at) =>
      cells.reduce((most, row) => Math.max(most, row[at]!.length), 0)
    );
    const pad = (cell: string, at: number): string =>
      at === widths.length - 1 ? cell : cell.padEnd(widths[at]!);
    return cells.map((row) => `${row.map(pad).join("  ")}\n`).join("");
  });
}

function textFile(text: () => string): Leaf {
  return {
    kind: FileKind.FILE,
    open: (path, mode) =>
      mode & Mode.WRITE ? -Errno.EROFS : openText(path, mode, encodeText(text())),
  };
}

function openText(path: string, mode: number, bytes: Uint8Array): CharDevice {
  let cursor = 0;
  return {
    class: FileKind.FILE,
    references: 0,
    path,
    mode,
    read(into, _caller, position) {
      const part = bytes.subarray(position ?? cursor).subarray(0, into.length);
      into.set(part);
      if (position === undefined) cursor += part.length;
      return part.length;
    },
    seek(offset, whence) {
      const base = whence === Whence.START ? 0 : whence === Whence.END ? bytes.length : cursor;
      return base + offset < 0 ? -Errno.EINVAL : cursor = base + offset;
    },
  };
}
