/**
 * A slot: one endpoint, its window, and the worker that runs one process after another there.
 *
 * A slot is free again only when both sides have let go: the worker has left the old realm, and no
 * server still holds a request on the window. A worker that will not leave is terminated.
 *
 * Deno can terminate a looping worker only if it is a `node:worker_threads` one that holds a Web
 * Lock. The lock also tells when its thread has really stopped.
 */
import { Worker } from "node:worker_threads";
import type { Channel } from "../abi/ipc/channel.ts";
import { type Endpoint, Status } from "../abi/ipc/endpoint.ts";
import { MAX_MEMORY } from "../abi/limits.ts";
import { type Message, MessageState } from "../abi/ipc/message.ts";
import {
  type Compiled,
  locks,
  type ProcessStart,
  type WorkerReport,
  type WorkerSetup,
} from "../worker/protocol.ts";
import type { Launch, Process } from "./process.ts";

/** What a slot tells the pool. */
export interface SlotEvents {
  free(slot: Slot): void;
  compiled(compiled: Compiled): void;
  /** Its worker died under a process that had not ended. */
  crashed(process: Process, reason: string): void;
  /** Its worker is gone, and so is its process. */
  gone(slot: Slot): void;
}

const ENTRY = new URL("../worker/main.ts", import.meta.url);
const MIB = 1024 * 1024;
/** How long an ended process has to unwind. One that is blocked in a call needs far less. */
const UNWIND_GRACE_MS = 40;

/** One place for a process. */
export class Slot {
  readonly endpoint: Endpoint;
  readonly message: Message;
  readonly window: Uint8Array;
  process: Process | undefined;
  /** How much of the window the process has used, and so how much must be wiped after it. */
  used = 0;
  /** Whether it has ever been ready. */
  started = false;

  readonly #channel: Channel;
  readonly #events: SlotEvents;
  readonly #worker: Worker;
  readonly #dead = Promise.withResolvers<void>();
  #state: "busy" | "ready" | "dying" | "dead" = "busy";
  #grace: ReturnType<typeof setTimeout> | undefined;

  constructor(channel: Channel, number: number, events: SlotEvents) {
    this.#channel = channel;
    this.#events = events;
    this.endpoint = channel.endpoint(number);
    this.message = channel.message(number);
    this.window = channel.memory.window(number);
    const lock = `hornero ${crypto.randomUUID()}`;
    const workerData: WorkerSetup = { memory: channel.memory.buffer, endpoint: number, lock };
    const resourceLimits = { maxOldGenerationSizeMb: MAX_MEMORY / MIB };
    this.#worker = new Worker(ENTRY, { workerData, resourceLimits, env: {} });
    this.#worker.on("error", (error: Error) => this.#died(error.message));
    this.#worker.on("message", (report: WorkerReport) => {
      if (typeof report === "object") return events.compiled(report);
      if (!this.started) locks.request(lock, () => this.#died("its thread has stopped"));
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

  run(process: Process, { path, args, environment, file }: Launch): void {
    this.process = process;
    process.slot = this;
    this.#state = "busy";
    this.message.state = MessageState.IDLE;
    const generation = this.endpoint.get(Status.GENERATION);
    const start: ProcessStart = { path, args, environment, file, generation };
    this.#worker.postMessage(start);
  }

  /** Tells the worker that its process has ended. */
  evict(): void {
    this.endpoint.count(Status.GENERATION);
    this.endpoint.bell.ring();
    if (this.#state !== "busy") return;
    this.#grace = setTimeout(() => {
      // One that has unwound is only getting its next realm ready.
      if (this.endpoint.get(Status.UNWOUND) !== this.endpoint.get(Status.GENERATION)) {
        this.terminate();
      }
    }, UNWIND_GRACE_MS);
  }

  /** Says that no request of the ended process is left. */
  vacate(): void {
    this.window.fill(0, 0, this.used);
    this.used = 0;
    this.process = undefined;
    this.#settle();
  }

  /** Ends the worker, whatever it is doing. Settles once it can run no program. */
  terminate(): Promise<void> {
    if (this.#state === "busy" || this.#state === "ready") this.#state = "dying";
    // Deno prints an error for one that is still loading, so that one is ended when it reports.
    if (!this.started) return Promise.resolve();
    this.#worker.terminate();
    return this.#dead.promise;
  }

  #died(reason: string): void {
    if (this.#state === "dead") return;
    this.#state = "dead";
    clearTimeout(this.#grace);
    this.#worker.terminate();
    this.endpoint.bell.leave();
    this.#channel.self.bell.ringHard();
    this.#dead.resolve();
    if (this.process?.alive) this.#events.crashed(this.process, reason);
    else this.#settle();
  }

  #settle(): void {
    if (this.process) return;
    if (this.#state === "ready") this.#events.free(this);
    if (this.#state === "dead") this.#events.gone(this);
  }
}
