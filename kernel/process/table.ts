/**
 * The process table: starting, signalling, ending and waiting.
 *
 * A process ends in one way, whether it exits, is killed or loses its worker. Its worker is told at
 * once. Its blocked call is cancelled and answered before its window goes to anybody else, and its
 * descriptors are closed before its parent hears.
 */
import { Errno } from "../abi/errno.ts";
import { Status } from "../abi/ipc/endpoint.ts";
import { Opening } from "../abi/ipc/opening.ts";
import type { Caller } from "../abi/kernel_device.ts";
import { MAX_PROCESSES, MAX_ZOMBIES, RESERVED_PROCESSES } from "../abi/limits.ts";
import { Signal, SIGNALLED } from "../abi/syscalls.ts";
import type { Holdings } from "../files/holdings.ts";
import type { Mount } from "../files/mount.ts";
import type { Pool } from "./pool.ts";
import { type Family, INIT_PID, type Launch, Process } from "./process.ts";

/** The signals that do nothing unless they are caught: 0, CHILD, and Unix's CONT, URG and WINCH. */
const HARMLESS = [0, Signal.CHILD, 18, 23, 28].reduce((mask, signal) => mask | 1 << signal, 0);

/** All processes. */
export class ProcessTable {
  readonly all = new Map<number, Process>();
  /** Programs that a course puts in the place of those at these paths. */
  readonly programs = new Map<string, Uint8Array>();
  #lastPid = INIT_PID;
  /** Those that are not yet zombies. */
  #count = 0;
  #closed = false;

  constructor(
    private readonly pool: Pool,
    private readonly holdings: Holdings,
    private readonly mounts: Mount[],
  ) {}

  /** Servers take their ids from here too. An id is never used twice. */
  newPid(): number {
    return ++this.#lastPid;
  }

  /** Starts a process, and gives it once its program has loaded. */
  async spawn(launch: Launch): Promise<Process | number> {
    const { parent, path, args, environment } = launch;
    const limit = MAX_PROCESSES - (parent?.privileged === false ? RESERVED_PROCESSES : 0);
    if (this.#closed || this.#count >= limit) return -Errno.EAGAIN;
    if (parent && parent.children.size >= MAX_ZOMBIES) return -Errno.EAGAIN;

    const process = new Process(launch.file && !parent ? INIT_PID : this.newPid(), launch);
    this.all.set(process.pid, process);
    this.#count++;
    // What was lost before it began is no news to it.
    for (const mount of this.mounts) {
      mount.tell(process, ...process.family.members.size === 1 ? [process.family] : []);
    }
    const grant = (opening: Opening): number => this.holdings.grant(process, opening);
    const keys = launch.devices.map((it) =>
      it ? grant(it instanceof Opening ? it : this.holdings.adopt(it)) : 0
    );
    const trace = launch.trace && { key: grant(launch.trace.sink), deep: launch.trace.deep };
    const file = this.programs.get(path) ?? launch.file;
    this.pool.request(process, (slot) => {
      process.slot = slot;
      slot.run(process, { path, args, environment, file, keys, trace, umask: process.umask });
    });
    const result = await process.loaded.promise;
    if (result === 0) return process;
    // Nobody ever learns its pid, so it must leave no zombie.
    this.#orphan(process);
    return result;
  }

  /** Ends a process, unless it is already ending. */
  end(process: Process, status: number): void {
    if (!process.alive) return;
    process.state = "ending";
    process.status = status;
    // One that is killed while it loads has still been started.
    process.loaded.resolve(0);
    this.pool.withdraw(process);
    this.#windUp(process);
  }

  signal(process: Process, signal: number): void {
    if (process.catching & 1 << signal) {
      process.slot?.endpoint.mark(Status.CAUGHT, 1 << signal);
      process.slot?.endpoint.bell.ring();
    } else if (!((process.ignored | HARMLESS) & 1 << signal)) {
      this.end(process, SIGNALLED + signal);
    }
  }

  /** Signals every process of a group but `init`. Returns whether there was one. */
  signalGroup(group: number, signal: number): boolean {
    const members = [...this.all.values()].filter((it) =>
      it.group === group && it.pid !== INIT_PID
    );
    for (const process of members) this.signal(process, signal);
    return members.length > 0;
  }

  /** Waits for the child `pid`, or any for -1, and gives it. Without `block`, it may give 0. */
  async wait(
    parent: Process,
    pid: number,
    block: boolean,
    caller: Caller,
  ): Promise<Process | number> {
    for (;;) {
      const wanted = [...parent.children].filter((child) => pid === -1 || child.pid === pid);
      const zombie = wanted.find((child) => child.state === "zombie");
      if (zombie) return this.#orphan(zombie), zombie;
      if (wanted.length === 0) return -Errno.ECHILD;
      if (!block || caller.cancelled) return block ? -Errno.EINTR : 0;
      await new Promise<void>((resolve) => parent.onChildEnded = caller.onCancel = resolve);
    }
  }

  /** Kills all that are left of a family. Settles once they are gone. */
  async endFamily({ members }: Family): Promise<void> {
    const processes = [...members];
    for (const process of processes) this.end(process, SIGNALLED + Signal.KILL);
    await Promise.all(processes.map(({ ended }) => ended.promise));
  }

  /** Ends every process, and lets no more start. Only the family that asked for this ends well. */
  async endAll(asker?: Family): Promise<void> {
    this.#closed = true;
    const processes = [...this.all.values()];
    for (const process of processes) {
      if (process.alive) process.cutOff = process.family !== asker;
      this.end(process, process.cutOff ? SIGNALLED + Signal.TERMINATE : 0);
    }
    await Promise.all(processes.map(({ ended }) => ended.promise));
  }

  async #windUp(process: Process): Promise<void> {
    const evicted = process.slot?.evict();
    for (const { caller } of process.calls.values()) caller.cancel();
    await evicted;
    for (const { done } of process.calls.values()) await done;
    await this.holdings.releaseAll(process);
    process.slot?.vacate();
    process.slot = undefined;
    process.state = "zombie";
    this.#count--;
    process.family.members.delete(process);
    for (const child of process.children) this.#orphan(child);
    const { parent } = process;
    if (parent) {
      parent.onChildEnded?.();
      this.signal(parent, Signal.CHILD);
    } else {
      this.all.delete(process.pid);
    }
    process.ended.resolve(process.status);
  }

  /** Nobody will wait for this process, so it goes as soon as it has ended. */
  #orphan(process: Process): void {
    process.parent?.children.delete(process);
    process.parent = undefined;
    if (process.state === "zombie") this.all.delete(process.pid);
  }
}
