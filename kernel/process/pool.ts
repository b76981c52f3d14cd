/**
 * The pool of workers that host processes.
 *
 * A worker takes tens of milliseconds to start and a realm less than one, so workers are kept and
 * used again, and a few are started ahead of need. Each also takes megabytes, so those beyond the
 * spares go once they have stood idle for a while.
 */
import type { Channel } from "../abi/ipc/channel.ts";
import { MAX_PROCESSES, MAX_PROGRAM } from "../abi/limits.ts";
import { FIRST_PROCESS } from "../abi/ipc/memory.ts";
import { Recent } from "../worker/recent.ts";
import type { Place } from "../worker/protocol.ts";
import { Slot, type SlotEvents, type Tenant } from "./slot.ts";

/** Enough for a pipeline of three. */
const SPARES = 3;
/** Deno holds up the kernel's thread while it makes a worker, so a spare waits for such a lull. */
const LULL_MS = 200;
const TRIM_MS = 5000;

/** The slots, and the processes that are waiting for one. */
export class Pool {
  /** By endpoint number. */
  readonly slots = new Map<number, Slot>();
  /** Whether to start spares. They save a person at a prompt a wait, and only cost a script memory. */
  startsSpares = false;
  /** See `WorkerSetup`. It must be set before the first worker starts. */
  exercises: string | undefined;
  readonly #free: Slot[] = [];
  readonly #waiting = new Map<Tenant, (slot: Slot) => void>();
  /** Kept here, because a worker that has run a large module is not kept. */
  readonly #modules = new Recent<WebAssembly.Module>(MAX_PROGRAM);
  readonly #channel: Channel;
  readonly #events: SlotEvents;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #closed = false;

  constructor(
    channel: Channel,
    private readonly places: Place[],
    events: Pick<SlotEvents, "died" | "stuck">,
  ) {
    this.#channel = channel;
    this.#events = {
      ...events,
      compiled: ({ module, key, size }) => this.#modules.get(key, size, () => module),
      free: (slot) => {
        this.#free.push(slot);
        this.#match();
      },
      gone: (slot) => {
        if (!slot.started && !this.#closed) throw new Error("Cannot start a worker for processes");
        this.slots.delete(slot.endpoint.number);
        if (this.#free.includes(slot)) this.#free.splice(this.#free.indexOf(slot), 1);
        this.#match();
      },
    };
  }

  /** Calls `start` as soon as a slot is free. */
  request(process: Tenant, start: (slot: Slot) => void): void {
    this.#waiting.set(process, start);
    this.#match();
  }

  /** Forgets a process that ended before it had a slot. */
  withdraw(process: Tenant): void {
    this.#waiting.delete(process);
  }

  /** Starts workers until `count` are free or about to be. */
  prepare(count: number): void {
    const setup = { places: this.places, exercises: this.exercises };
    let coming = this.#coming;
    for (let number = FIRST_PROCESS; coming < count && this.slots.size < MAX_PROCESSES; number++) {
      if (this.slots.has(number)) continue;
      this.slots.set(number, new Slot(this.#channel, number, setup, this.#events));
      coming++;
    }
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    for (const slot of this.slots.values()) slot.abandon();
  }

  #match(): void {
    if (this.#closed) return;
    for (const [process, start] of this.#waiting) {
      // The one that was used last has the warmest caches.
      const slot = this.#free.pop();
      if (!slot) break;
      this.#waiting.delete(process);
      start(slot);
    }
    if (this.#waiting.size > 0) this.prepare(this.#waiting.size);
    this.#tidyLater();
  }

  get #coming(): number {
    return [...this.slots.values()].filter((slot) => slot.coming).length;
  }

  /** A spare is added one at a time: when it is ready, it brings us here again. */
  #tidyLater(): void {
    const { bell } = this.#channel.self;
    const seen = bell.rings;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      if (this.#free.length > SPARES) this.#timer = setTimeout(() => this.#trim(), TRIM_MS);
      if (!this.startsSpares || this.#coming >= SPARES) return;
      if (bell.rings === seen) this.prepare(this.#coming + 1);
      else this.#tidyLater();
    }, LULL_MS);
  }

  #trim(): void {
    for (const slot of this.#free.splice(0, this.#free.length - SPARES)) slot.terminate();
  }
}
