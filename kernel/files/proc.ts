/**
 * `/proc`: the kernel's state as text files.
 *
 * A file's text is made when it is opened, so a reader sees one moment. In a table, runs of spaces
 * part the columns, and only the last column can hold a space.
 */
import { Status } from "../abi/ipc/endpoint.ts";
import { Errno } from "../abi/errno.ts";
import { FileKind } from "../abi/stat.ts";
import type { Openings } from "../abi/ipc/opening.ts";
import { Mode } from "../abi/syscalls.ts";
import { encodeText, printable } from "../abi/text.ts";
import type { Log } from "../log.ts";
import type { Process } from "../process/process.ts";
import type { ServerLink } from "../servers/link.ts";
import type { Mount } from "./mount.ts";
import type { Leaf } from "./tree.ts";

type Row = (string | number)[];

const LONGEST_COMMAND = 200;

/** What the files tell of. */
interface Parts {
  processes: Map<number, Process>;
  servers: ServerLink[];
  mounts: Mount[];
  openings: Openings;
  log: Log;
  version: string;
  interruptCounts(): number[];
}

/** The files, by path. */
export function procFiles(parts: Parts): Record<string, Leaf> {
  const { processes, servers, mounts, log } = parts;
  return {
    "/proc/processes": table(
      "PID PPID GROUP STATE CALLS MESSAGES IRQS COMMAND",
      () =>
        [...servers.map(serverAsProcess), ...processes.values().map(processRow)]
          .sort(([one], [other]) => Number(one) - Number(other)),
    ),
    "/proc/descriptors": table(
      "PID FD MODE PATH",
      () => [...processes.values()].flatMap((process) => descriptorRows(process, parts)),
    ),
    "/proc/servers": table(
      "PID NAME STATE RESTARTS REQUESTS IRQS",
      () => servers.map(serverRow),
    ),
    "/proc/mounts": table("DEVICE TYPE MODE PATH", () => mounts.map(mountRow)),
    "/proc/interrupts": table("IRQ COUNT", () => [...parts.interruptCounts().entries()]),
    "/proc/log": textFile(() => String(log)),
    "/proc/uptime": textFile(() => `${(log.uptime / 1000).toFixed(3)}\n`),
    "/proc/version": textFile(() => `${parts.version}\n`),
  };
}

function processRow({ pid, parent, group, state, slot, args }: Process): Row {
  const shown = state === "running" && slot?.endpoint.bell.asleep ? "waiting" : state;
  const calls = (slot?.endpoint.get(Status.CALLS) ?? 0) >>> 0;
  const command = args.join(" ").slice(0, LONGEST_COMMAND);
  return [pid, parent?.pid ?? 0, group, shown, calls, 0, 0, command];
}

function descriptorRows({ pid, slot }: Process, { openings, mounts }: Parts): Row[] {
  return [...slot?.endpoint.descriptors ?? []].flatMap((key, fd) => {
    const opening = openings.find(key);
    const mount = mounts.find(({ number }) => number === opening?.server)?.path ?? "";
    return opening ? [[pid, fd, modeLetters(opening.mode), mount + opening.path]] : [];
  });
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
  const kind = FileKind.FILE;
  return {
    kind,
    open(path, mode) {
      if (mode & Mode.WRITE) return -Errno.EROFS;
      const bytes = encodeText(text());
      const read = (into: Uint8Array, _caller: unknown, position: number): number => {
        const part = bytes.subarray(position, position + into.length);
        into.set(part);
        return part.length;
      };
      return { class: kind, path, mode, size: bytes.length, read };
    },
  };
}
