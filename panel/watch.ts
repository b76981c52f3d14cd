/**
 * Watches one machine: hands its trace to the parts that follow it, and tells the pages what changed.
 *
 * Events are summed up and sent a few times a second, however many there are. Only the screen and
 * the steps of a paused machine go at once.
 */
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import type { TraceEvent } from "../kernel/abi/ipc/trace.ts";
import { type Call, type Kernel, Probe, type RunningMachine } from "../machine/probe/probe.ts";
import { Boxes } from "./boxes.ts";
import { Budget } from "./budget.ts";
import { Chips } from "./chips.ts";
import { Console } from "./console.ts";
import { Disks } from "./disks.ts";
import { Flows } from "./flows.ts";
import { Pace } from "./pace.ts";
import { Pages } from "./pages.ts";
import type { News, State, Update } from "./protocol.ts";
import { Narrator } from "./sentences.ts";
import { Timeline } from "./timeline.ts";

const TICK_MS = 100;
const LOG_LINES = 100;

/** The panel's side of one running machine. */
export class Watch {
  readonly pages: Pages = new Pages(() => this.#whole(), () => this.pace.run());
  readonly console: Console;
  readonly chips: Chips;
  readonly disks: Disks;
  readonly pace: Pace;
  readonly timeline = new Timeline();
  readonly #kernel: Kernel;
  readonly #boxes: Boxes;
  readonly #flows: Flows;
  readonly #budget: Budget;
  readonly #timer = setInterval(() => this.#tick(), TICK_MS);
  /** Each part of the state as the pages last got it. */
  readonly #sent = new Map<string, string>();

  constructor(machine: RunningMachine) {
    const kernel = this.#kernel = machine.kernel;
    const probe = new Probe(machine);
    this.console = new Console(machine, this.pages);
    this.chips = new Chips(probe);
    this.disks = new Disks(probe);
    this.#budget = new Budget(kernel.tracer.ring);
    this.#boxes = new Boxes(kernel);
    this.#flows = new Flows(this.#boxes, this.disks);
    const narrator = new Narrator(kernel, this.#boxes, this.chips);
    this.pace = new Pace(kernel, narrator, () => this.#tick());
    kernel.tracer.watcher = (event, call) => this.#take(event, call);
    machine.onPowerOff = () => this.pace.letGo();
  }

  kill(name: string): void {
    const server = this.#kernel.servers.all.find(({ spec }) => spec.name === name);
    if (!server) throw new SystemError(Errno.ESRCH, `Cannot kill ${name}: there is no such server`);
    server.restart("killed", false);
    this.#tick();
  }

  /** Tells the pages that the machine has stopped. */
  end(why: string): void {
    clearInterval(this.#timer);
    this.pace.letGo();
    this.pages.closeAll(why);
  }

  #take(event: TraceEvent, call?: Call): Promise<void> | undefined {
    if (this.pace.mode === "run") this.#budget.spend();
    if (call) this.#boxes.notice(call.process);
    else this.chips.note(event);
    this.#flows.note(event, call);
    this.timeline.note(event, call !== undefined);
    return this.pace.note(event, call);
  }

  #tick(): void {
    this.#kernel.tracer.collect();
    this.#budget.renew(this.pace.mode !== "run");
    const news: News = {
      flows: this.#flows.take(),
      steps: this.pace.steps.takeNew(),
      moments: this.timeline.takeNew(),
      lights: this.disks.takeLights(),
    };
    if (this.pages.count === 0) return;
    const changes = Object.entries(this.#state()).filter(([name, part]) => {
      const [before, now] = [this.#sent.get(name), JSON.stringify(part)];
      this.#sent.set(name, now);
      return now !== before;
    });
    const parts = [...changes, ...Object.entries(news).filter(([, list]) => list.length > 0)];
    if (parts.length > 0) this.pages.send(Object.fromEntries(parts));
  }

  #state(): Omit<State, "screen"> {
    const { log, tracer } = this.#kernel;
    return {
      boxes: this.#boxes.all(),
      mode: this.pace.mode,
      idle: this.pace.idle,
      volumes: this.disks.volumes(),
      spoiled: this.disks.spoiled,
      log: String(log).split("\n").slice(-LOG_LINES - 1, -1),
      dropped: { events: tracer.dropped, ms: Math.round(this.#budget.untracedMs) },
    };
  }

  #whole(): Update {
    // This page's state is newer than the others', so the next update must leave nothing out.
    this.#sent.clear();
    return {
      ...this.#state(),
      screen: this.console.screen(),
      steps: this.pace.steps.old(),
      moments: this.timeline.old(),
    };
  }
}
