/**
 * Pause, step and slow motion.
 *
 * During a pause a server stops itself before each request, answer, port access and interrupt
 * (`Server.gate`), and a process is kept from returning from its call. A step lets one of them go.
 * The machine's clock runs only while a step finds nobody to let go, so no timeout is brought on by
 * a pause, and yet a `sleep` can end in slow motion.
 */
import { Stop, traceClock, type TraceEvent, type TraceRing } from "../kernel/abi/ipc/trace.ts";
import { type Call, type Kernel, pause } from "../machine/probe/probe.ts";
import type { Mode, Step } from "./protocol.ts";
import { Recent } from "./recent.ts";
import type { Narrator, Told } from "./sentences.ts";

const STEPS_KEPT = 100;
/** How long a step waits for somebody to stop, and then for the one that it let go to act. */
const IDLE_MS = 300;
const ACTING_MS = 2000;
/** One who is in the middle of something goes first, but only for so many steps in a row. */
const LONGEST_TURN = 32;
const MESSAGE_MASK = Stop.ACCEPT - 1;
const MS_PER_SECOND = 1000;

/** The pace of one machine. */
export class Pace {
  mode: Mode = "run";
  idle = false;
  readonly steps = new Recent<Step>(STEPS_KEPT);
  readonly #ring: TraceRing;
  /** The endpoints that have stopped, longest first. A process has the call that it is in. */
  readonly #stopped = new Map<number, { told: Told; release(): void } | undefined>();
  #turn = { endpoint: 0, steps: 0 };
  #stepping: Promise<Step | undefined> | undefined;
  /** The events since a server was last let go. */
  #heard: TraceEvent[] | undefined;
  #restMs = 0;
  #inSlowMotion = false;
  #leaving = false;

  constructor(
    private readonly kernel: Kernel,
    private readonly narrator: Narrator,
    private readonly onChange: () => void,
  ) {
    this.#ring = kernel.tracer.ring;
  }

  pause(): void {
    this.#set("pause");
  }

  run(): void {
    this.#set("run");
  }

  slow(stepsPerSecond: number): void {
    this.#restMs = MS_PER_SECOND / stepsPerSecond;
    this.#set("slow");
    if (!this.#inSlowMotion) this.#moveSlowly();
  }

  /** Runs for good, so that the machine can power off. */
  letGo(): void {
    this.run();
    this.#leaving = true;
  }

  /** Sees each event. A call's process waits for the promise, if there is one. */
  note(event: TraceEvent, call?: Call): Promise<void> | undefined {
    if (!call) return void this.#heard?.push(event);
    if (this.mode === "run" || call.caller.cancelled) return undefined;
    const { promise, resolve } = Promise.withResolvers<void>();
    const { sender } = call.message;
    const release = (): void => {
      call.caller.onCancel = undefined;
      this.#stopped.delete(sender);
      resolve();
    };
    call.caller.onCancel = release;
    this.#stopped.set(sender, { told: this.narrator.returned(event, call.process), release });
    return promise;
  }

  /** Takes one step, unless the machine has nothing to do. */
  step(): Promise<Step | undefined> {
    return this.#stepping ??= this.#step().finally(() => this.#stepping = undefined);
  }

  #set(mode: Mode): void {
    if (this.#leaving || mode === this.mode) return;
    this.mode = mode;
    this.idle = false;
    Atomics.store(this.#ring.stops, 0, Number(mode !== "run"));
    this.#runClock(mode === "run");
    if (mode === "run") this.#stopped.forEach((call) => call?.release());
    this.onChange();
  }

  #runClock(runs: boolean): void {
    const { clock } = this.#ring;
    const now = this.#ring.now();
    if (runs && clock[0] !== 0) clock[1] = traceClock() - now;
    clock[0] = runs ? 0 : now;
  }

  async #moveSlowly(): Promise<void> {
    this.#inSlowMotion = true;
    while (this.mode === "slow") if (await this.step()) await pause(this.#restMs);
    this.#inSlowMotion = false;
  }

  async #step(): Promise<Step | undefined> {
    let endpoint = this.#next();
    if (endpoint === undefined) {
      this.#runClock(true);
      endpoint = await poll(IDLE_MS, () => this.#next());
      this.#runClock(this.mode === "run");
    }
    const told = endpoint === undefined ? undefined : await this.#release(endpoint);
    const step = told && { ...told, number: (this.steps.last?.number ?? 0) + 1 };
    if (step) this.steps.add(step);
    this.idle = endpoint === undefined && this.mode !== "run";
    // Whoever comes next has then stopped too, so the map shows who waits for whom.
    if (step) await pause(1);
    this.onChange();
    return step;
  }

  #next(): number | undefined {
    if (this.mode === "run") return undefined;
    for (const { endpoint: { number } } of this.kernel.servers.all) {
      if (Atomics.load(this.#ring.stops, number) === 0) this.#stopped.delete(number);
      else this.#stopped.set(number, undefined);
    }
    const { endpoint, steps } = this.#turn;
    if (this.#stopped.has(endpoint) && steps < LONGEST_TURN) return endpoint;
    return this.#stopped.keys().next().value;
  }

  async #release(endpoint: number): Promise<Told | undefined> {
    const { tracer } = this.kernel;
    this.#turn = { endpoint, steps: this.#turn.endpoint === endpoint ? this.#turn.steps + 1 : 0 };
    const call = this.#stopped.get(endpoint);
    if (call) return call.release(), call.told;

    this.#stopped.delete(endpoint);
    tracer.collect();
    const stop = Atomics.load(this.#ring.stops, endpoint);
    if (stop === 0) return undefined;
    // The message must be read now. Once it is answered, its sender may use it again.
    const tell = this.narrator.prepare(endpoint, stop & ~MESSAGE_MASK, stop & MESSAGE_MASK);
    const heard: TraceEvent[] = this.#heard = [];
    Atomics.store(this.#ring.stops, endpoint, 0);
    const told = await poll(ACTING_MS, () => (tracer.collect(), tell(heard.splice(0))));
    this.#heard = undefined;
    return told;
  }
}

/** What `look` gives, as soon as that is anything. */
async function poll<T>(ms: number, look: () => T | undefined): Promise<T | undefined> {
  const deadline = performance.now() + ms;
  for (;;) {
    const found = look();
    if (found !== undefined || performance.now() > deadline) return found;
    await pause(1);
  }
}
