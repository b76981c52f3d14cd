/**
 * The boxes of the map, read from the kernel's tables and from the messages in the RAM.
 *
 * Whoever holds a box's message is whom it is blocked on. A process that waits with no message out
 * is polling a device or using a pipe, or else asleep.
 */
import { Status } from "../kernel/abi/ipc/endpoint.ts";
import { FIRST_PROCESS, FIRST_SERVER, KERNEL } from "../kernel/abi/ipc/memory.ts";
import type { Message } from "../kernel/abi/ipc/message.ts";
import { RING } from "../kernel/abi/ipc/opening.ts";
import { MAX_PROCESSES } from "../kernel/abi/limits.ts";
import { Request } from "../kernel/abi/requests.ts";
import { Syscall } from "../kernel/abi/syscalls.ts";
import { printable } from "../kernel/abi/text.ts";
import { type Kernel, type Process, Ring } from "../machine/probe/probe.ts";
import { CHIPS } from "./chips.ts";
import type { Box } from "./protocol.ts";

export const KERNEL_ID = "kernel";
/** Most programs live for milliseconds. So that they are seen at all, their boxes stay this long. */
const LINGER_MS = 4000;
const MOST_REMEMBERED = 2 * MAX_PROCESSES;
const LONGEST_COMMAND = 200;
const WORD_BITS = 32;

export function idOf({ pid }: Process): string {
  return `p${pid}`;
}

export function nameOf({ args }: Process): string {
  const name = (args[0] ?? "").slice(-LONGEST_COMMAND).replace(/^.*\/|\.pso$/g, "");
  return printable(name) || "?";
}

/** The boxes of one machine. */
export class Boxes {
  readonly #kernel: Kernel;
  /** When each process was last seen alive, on the machine's clock. */
  readonly #seen = new Map<Process, number>();

  constructor(kernel: Kernel) {
    this.#kernel = kernel;
  }

  /** Gives a process a box, even if it has ended by the time that the pages are told. */
  notice(process: Process): void {
    this.#seen.set(process, this.#kernel.tracer.ring.now());
    if (this.#seen.size <= MOST_REMEMBERED) return;
    this.#seen.delete(this.#seen.keys().find(({ alive }) => !alive)!);
  }

  /** The id and the name of the box that has an endpoint. */
  at(endpoint: number): { id: string; name: string } {
    const process = this.#living().find(({ slot }) => slot!.endpoint.number === endpoint);
    if (process) return { id: idOf(process), name: nameOf(process) };
    const name = this.#kernel.servers.all[endpoint - FIRST_SERVER]?.spec.name;
    if (name) return { id: name, name };
    return { id: KERNEL_ID, name: endpoint === KERNEL ? "the kernel" : "a process that has ended" };
  }

  /** The messages of the living processes, by the id of their sender. */
  messages(): [string, Message][] {
    return this.#living().flatMap((process) =>
      this.#messagesOf(process).map((message): [string, Message] => [idOf(process), message])
    );
  }

  all(): Box[] {
    const now = this.#kernel.tracer.ring.now();
    for (const process of this.#living()) this.notice(process);
    for (const [process, seen] of this.#seen) {
      if (now - seen > LINGER_MS) this.#seen.delete(process);
    }
    const still = { state: "waiting" as const, waitsFor: [] };
    return [
      ...this.#seen.keys().map((process) => this.#process(process)),
      { id: KERNEL_ID, kind: "kernel", name: "kernel", about: "processes and names", ...still },
      ...this.#servers(),
      ...Object.entries(CHIPS).map(([id, { name, part, driver }]): Box => (
        { id, kind: "chip", name, about: part, driver, ...still }
      )),
    ];
  }

  #living(): Process[] {
    return [...this.#kernel.processes.all.values()].filter(({ alive, slot }) => alive && slot);
  }

  #messagesOf({ slot }: Process): Message[] {
    const { number } = slot!.endpoint;
    return [number, number + MAX_PROCESSES].map((it) => this.#kernel.channel.message(it));
  }

  #process(process: Process): Box {
    const about = printable(process.args.join(" ").slice(0, LONGEST_COMMAND));
    const box = { id: idOf(process), kind: "process", name: nameOf(process), about } as const;
    if (!process.alive) return { ...box, state: "ended", waitsFor: [] };
    const { endpoint } = process.slot!;
    const count = endpoint.get(Status.CALLS) >>> 0;
    const out = this.#messagesOf(process).filter(({ holder }) => holder >= 0);
    if (out.some(({ type }) => type === Request.TRACED)) {
      const state = this.#kernel.tracer.ring.stops[0] ? "held" : "running";
      return { ...box, count, state, waitsFor: [] };
    }
    const { asleep } = endpoint.bell;
    const waitsFor = out.length > 0 || !asleep ? this.#holders(out) : this.#awaited(process);
    return { ...box, count, state: asleep ? "waiting" : "running", waitsFor };
  }

  #holders(messages: Message[]): Box["waitsFor"] {
    return messages.flatMap(({ holder, type }) =>
      holder < 0 ? [] : { id: this.at(holder).id, what: Request[type] ?? Syscall[type] ?? "?" }
    );
  }

  /** The drivers and the other ends of pipes on whose lists of waiters a process is. */
  #awaited(process: Process): Box["waitsFor"] {
    const { openings, memory } = this.#kernel.channel;
    const openingsOf = ({ slot }: Process) =>
      [...slot!.endpoint.descriptors].flatMap((key) => key && openings.find(key) || []);
    const slot = process.slot!.endpoint.number - FIRST_PROCESS;
    const awaited = new Map<string, string>();
    for (const { server, handle, mode, waiters: polling } of openingsOf(process)) {
      const waiters = server === RING ? new Ring(memory, handle).waiters : polling;
      if (!(waiters[Math.floor(slot / WORD_BITS)]! & 1 << slot)) continue;
      if (server !== RING) awaited.set(this.at(server).id, "POLL");
      for (const other of server === RING ? this.#living() : []) {
        const hasOtherEnd = openingsOf(other)
          .some((it) => it.server === RING && it.handle === handle && it.mode !== mode);
        if (hasOtherEnd && other !== process) awaited.set(idOf(other), "a pipe");
      }
    }
    return Array.from(awaited, ([id, what]) => ({ id, what }));
  }

  #servers(): Box[] {
    const { servers, tree, channel, tracer } = this.#kernel;
    return servers.all.map((server) => {
      const { spec: { name, kind, needs }, endpoint, restarts } = server;
      const mount = tree.mounts.find((it) => it.server === server);
      const held = tracer.ring.stops[endpoint.number] !== 0;
      const awake = held ? "held" : endpoint.bell.asleep ? "waiting" : "running";
      const state = server.restarting ? "restarting" : server.state;
      return {
        id: name,
        kind,
        name,
        about: mount ? `${mount.info.type} at ${mount.path}` : "driver",
        state: state === "running" ? awake : state === "off" ? "ended" : state,
        waitsFor: this.#holders([channel.message(endpoint.number)]),
        driver: needs?.spec.name,
        count: endpoint.get(Status.REQUESTS) >>> 0,
        restarts,
      };
    });
  }
}
