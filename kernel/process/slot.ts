/**
 * A slot: one endpoint, its window, and the worker that runs one process after another there.
 *
 * A slot is free again only when both sides have let go: the worker has left the old realm, and no
 * server still holds a request on the window. A worker that will not leave is terminated.
 *
 * Deno can terminate a looping worker only if it is a `node:worker_threads` one that holds a Web
 * Lock. The thread may run on well after `exit` and the lock's release. Only its lifeline, a port
 * that closes with it, tells that it will write to the RAM no more.
 */
import { setTimeout as pause } from "node:timers/promises";
import { MessageChannel, Worker } from "node:worker_threads";
import type { Channel } from "../abi/ipc/channel.ts";
import { type Endpoint, Status } from "../abi/ipc/endpoint.ts";
import { KERNEL } from "../abi/ipc/memory.ts";
import { MAX_MEMORY, MAX_PROCESSES } from "../abi/limits.ts";
import { type Message, NOBODY } from "../abi/ipc/message.ts";
import {
  type Compiled,
  type ProcessStart,
  type WorkerReport,
  type WorkerSetup,
} from "../worker/protocol.ts";

/** The process in a slot. */
export interface Tenant {
  readonly pid: number;
  readonly alive: boolean;
}

/** What a slot tells the pool. */
export interface SlotEvents {
  free(slot: Slot): void;
  compiled(compiled: Compiled): void;
  /** Its worker has stopped, at any instruction. */
  died(slot: Slot, reason: string): void;
  /** Its worker is in one long step of V8's, which nothing can stop. */
  stuck(): void;
  /** Its worker is gone, and so is its process. */
  gone(slot: Slot): void;
}

const ENTRY = new URL("../worker/main.ts", import.meta.url);
const MIB = 1024 * 1024;
/** How long an ended process has to unwind. One that is blocked in a call needs far less. */
const UNWIND_GRACE_MS = 40;
const STUCK_MS = 1000;

/** What every worker of a pool is told. */
export type PoolSetup = Pick<WorkerSetup, "places" | "exercises">;

/** One place for a process. */
export class Slot {
  readonly endpoint: Endpoint;
  process: Tenant | undefined;
  /** Whether it has ever been ready. */
  started = false;

  readonly #messages: Message[];
  readonly #channel: Channel;
  readonly #events: SlotEvents;
  readonly #worker: Worker;
  readonly #lifeline = new MessageChannel();
  #state: "busy" | "ready" | "dying" | "dead" = "busy";
  #grace: ReturnType<typeof setTimeout> | undefined;

  constructor(channel: Channel, number: number, setup: PoolSetup, events: SlotEvents) {
    this.#channel = channel;
    this.#events = events;
    this.endpoint = channel.endpoint(number);
    this.#messages = [channel.message(number), channel.message(number + MAX_PROCESSES)];
    const lifeline = this.#lifeline.port2;
    const memory = channel.memory.buffer;
    const workerData: WorkerSetup = { ...setup, memory, endpoint: number, lifeline };
    const resourceLimits = { maxOldGenerationSizeMb: MAX_MEMORY / MIB };
    const transferList = [lifeline];
    this.#worker = new Worker(ENTRY, { workerData, transferList, resourceLimits, env: {} });
    this.#lifeline.port1.on("message", () => {});
    this.#lifeline.port1.on("close", () => this.#died("its thread has stopped"));
    this.#worker.on("error", (error: Error) => this.#died(error.message));
    this.#worker.on("message", (report: WorkerReport) => {
      if (typeof report === "object") return events.compiled(report);
      this.started = true;
      if (report === "spent" || this.#state !== "busy") this.terminate();
      if (this.#state !== "busy") return;
      clearTimeout(this.#grace);
      this.#state = "ready";
      this.#settle();
    });
  }

  /** Whether it will be free soon, with nothing more asked of anybody. */
  get coming(): boolean {
    return (this.#state === "busy" || this.#state === "ready") && !this.process?.alive;
  }

  run(process: Tenant, start: Omit<ProcessStart, "generation">): void {
    this.process = process;
    this.#state = "busy";
    for (const status of [Status.CAUGHT, Status.CALLS]) this.endpoint.set(status, 0);
    this.#worker.postMessage({ ...start, generation: this.endpoint.get(Status.GENERATION) });
  }

  /** Tells the worker that its process has ended. Settles once neither it nor a server acts for it. */
  async evict(): Promise<void> {
    const { endpoint } = this;
    endpoint.count(Status.GENERATION);
    endpoint.bell.ring();
    // A trap that waits for the kernel will do nothing more.
    const waiting = this.#messages[0]!.holder === KERNEL;
    if (this.#state === "busy") {
      this.#grace = setTimeout(() => {
        // One that has unwound is only getting its next realm ready.
        if (endpoint.get(Status.UNWOUND) === endpoint.get(Status.GENERATION)) return;
        this.terminate();
        this.#grace = setTimeout(this.#events.stuck, STUCK_MS);
      }, UNWIND_GRACE_MS);
    }
    for (;; await pause(1)) {
      const inCall = !waiting && endpoint.get(Status.IN_CALL);
      const out = this.#messages.filter((it) => it.holder !== KERNEL && this.#channel.awaits(it));
      for (const message of out) this.#channel.cancel(message);
      if (!inCall && out.length === 0) return;
    }
  }

  /** Says that no request of the ended process is left. */
  vacate(): void {
    this.#channel.memory.window(this.endpoint.number).fill(
      0,
      0,
      this.endpoint.swap(Status.USED, 0),
    );
    for (const message of this.#messages) message.holder = NOBODY;
    this.process = undefined;
    this.#settle();
  }

  /** Ends the worker, whatever it is doing. */
  terminate(): void {
    if (this.#state === "busy" || this.#state === "ready") this.#state = "dying";
    // Deno prints an error for one that is still loading, so that one is ended when it reports.
    if (this.started) this.#worker.terminate();
  }

  /** The same at power-off, when nobody waits for its thread. */
  abandon(): void {
    this.terminate();
    this.#lifeline.port1.close();
  }

  #died(reason: string): void {
    if (this.#state === "dead") return;
    this.#state = "dead";
    clearTimeout(this.#grace);
    this.terminate();
    this.endpoint.bell.leave();
    this.endpoint.set(Status.IN_CALL, 0);
    this.#events.died(this, reason);
    this.#settle();
  }

  #settle(): void {
    if (this.process) return;
    if (this.#state === "ready") this.#events.free(this);
    if (this.#state === "dead") this.#events.gone(this);
  }
}
