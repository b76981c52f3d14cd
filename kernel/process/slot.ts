/**
 * A slot: one endpoint, its window, and the worker that runs one process after another there.
 *
 * A slot is free again only when both sides have let go: the worker has left the old realm, and no
 * server still holds a request on the window. A worker that will not leave is terminated.
 *
 * Deno can terminate a looping worker only if it is a `node:worker_threads` one that holds a Web
 * Lock. The lock also tells when its thread has really stopped.
 */
import { setTimeout as pause } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import type { Channel } from "../abi/ipc/channel.ts";
import { type Endpoint, Status } from "../abi/ipc/endpoint.ts";
import { KERNEL } from "../abi/ipc/memory.ts";
import { MAX_MEMORY, MAX_PROCESSES } from "../abi/limits.ts";
import { type Message, NOBODY } from "../abi/ipc/message.ts";
import {
  type Compiled,
  locks,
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
  readonly #dead = Promise.withResolvers<void>();
  readonly #givenUp = new AbortController();
  #stuck: ReturnType<typeof setTimeout> | undefined;
  #state: "busy" | "ready" | "dying" | "dead" = "busy";
  #grace: ReturnType<typeof setTimeout> | undefined;

  constructor(channel: Channel, number: number, setup: PoolSetup, events: SlotEvents) {
    this.#channel = channel;
    this.#events = events;
    this.endpoint = channel.endpoint(number);
    this.#messages = [channel.message(number), channel.message(number + MAX_PROCESSES)];
    const lock = `hornero ${crypto.randomUUID()}`;
    const workerData: WorkerSetup = {
      ...setup,
      memory: channel.memory.buffer,
      endpoint: number,
      lock,
    };
    const resourceLimits = { maxOldGenerationSizeMb: MAX_MEMORY / MIB };
    this.#worker = new Worker(ENTRY, { workerData, resourceLimits, env: {} });
    this.#worker.on("error", (error: Error) => this.#died(error.message));
    this.#worker.on("message", (report: WorkerReport) => {
      if (typeof report === "object") return events.compiled(report);
      if (!this.started) this.#watch(lock);
      this.started = true;
      if (report === "spent" || this.#state === "dying") this.terminate();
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
        if (endpoint.get(Status.UNWOUND) !== endpoint.get(Status.GENERATION)) this.terminate();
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

  /** Ends the worker, whatever it is doing. Settles once it has stopped, or shows that it will not. */
  terminate(): Promise<void> {
    if (this.#state === "busy" || this.#state === "ready") this.#state = "dying";
    // Deno prints an error for one that is still loading, so that one is ended when it reports.
    if (!this.started) return Promise.resolve();
    this.#worker.terminate();
    if (this.#state !== "dead") {
      this.#stuck ??= setTimeout(() => this.#dead.resolve(this.#events.stuck()), STUCK_MS);
    }
    return this.#dead.promise;
  }

  /** Stops waiting for a stuck thread, so that the host's process can end. */
  abandon(): void {
    this.#givenUp.abort();
    this.#worker.unref();
  }

  #watch(lock: string): void {
    const { signal } = this.#givenUp;
    // The request fails only when it is withdrawn.
    locks.request(lock, { signal }, () => this.#died("its thread has stopped")).catch(() => {});
  }

  #died(reason: string): void {
    if (this.#state === "dead") return;
    this.#state = "dead";
    clearTimeout(this.#stuck);
    clearTimeout(this.#grace);
    this.#worker.terminate();
    this.endpoint.bell.leave();
    this.endpoint.set(Status.IN_CALL, 0);
    this.#dead.resolve();
    this.#events.died(this, reason);
    this.#settle();
  }

  #settle(): void {
    if (this.process) return;
    if (this.#state === "ready") this.#events.free(this);
    if (this.#state === "dead") this.#events.gone(this);
  }
}
