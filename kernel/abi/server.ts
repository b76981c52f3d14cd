/**
 * What every driver and file server stands on: its start, its mail, its sleep and its end.
 *
 * A Web Worker cannot be stopped from outside, so a server stops itself. The kernel adds one to the
 * generation in its endpoint, and the server throws at its next port access, request or sleep. It may
 * still answer what it has finished. Before a successor starts the kernel adds one more, and from
 * then on not even that.
 */
import { Channel } from "./ipc/channel.ts";
import { lowestBit, Status } from "./ipc/endpoint.ts";
import { Memory } from "./ipc/memory.ts";
import type { Message } from "./ipc/message.ts";
import { Received } from "./requests.ts";
import { describeResult, Stop, traceClock, TraceRing } from "./ipc/trace.ts";

/** A fault to inject on every `every`th request. */
export interface ServerFault {
  kind: "crash" | "hang";
  every: number;
}

/** What the kernel posts to a new server's worker. */
export interface ServerStart<Options> {
  name: string;
  memory: SharedArrayBuffer;
  endpoint: number;
  generation: number;
  faults: ServerFault[];
  options: Options;
}

/** What a server's worker posts to the kernel. `ended` says why, and is its last word. */
export type ServerReport = { log: string; forUser: boolean } | { ended: string; bug: boolean };

/** A waiting server wakes this often, to show that it is not stuck. */
const HEARTBEAT_MS = 50;

const scope = globalThis as unknown as {
  onmessage: ((event: MessageEvent) => void) | null;
  postMessage(report: ServerReport): void;
  close(): void;
};

/** Thrown in a server that the kernel has told to stop. */
class Replaced extends Error {}
class Injected extends Error {}

/** A running driver or file server. */
export class Server<Options = unknown> {
  readonly channel: Channel;
  readonly options: Options;
  /** The traced event that the server is working for, or 0. */
  cause = 0;
  /** For how long pauses have held it. */
  heldMs = 0;
  readonly #name: string;
  readonly #trace: TraceRing;
  /** The event of each traced request that has yet to be answered. */
  readonly #spans = new Map<Message, { id: number; start: number; text: string }>();
  readonly #generation: number;
  readonly #faults: ServerFault[];

  constructor(start: ServerStart<Options>) {
    this.channel = new Channel(new Memory(start.memory), start.endpoint);
    this.options = start.options;
    this.#name = start.name;
    this.#trace = new TraceRing(this.channel.memory);
    this.#generation = start.generation;
    this.#faults = start.faults;
  }

  /** Throws if the server has been told to stop. */
  checkGeneration(): void {
    if (this.channel.self.get(Status.GENERATION) !== this.#generation) throw new Replaced();
  }

  /** The next message that awaits this server's answer. One that is cancelled may come twice. */
  receive(): Message | undefined {
    for (;;) {
      this.checkGeneration();
      this.channel.self.count(Status.HEARTBEAT);
      const message = this.channel.receive();
      if (message === undefined) return undefined;
      if (message.holder === this.channel.self.number) return message;
    }
  }

  /** Takes on a new request. This is where an injected fault strikes. */
  accept(message: Message): Received {
    const request = new Received(message, this.channel);
    if (message.cause !== 0) {
      this.#spans.set(message, { id: this.#trace.newId(), start: 0, text: String(request) });
      this.gate(Stop.ACCEPT | message.number);
    }
    const count = this.channel.self.count(Status.REQUESTS);
    for (const { kind, every } of this.#faults) {
      if (count % every !== 0) continue;
      if (kind === "crash") throw new Injected("injected crash");
      this.#hang();
    }
    return request;
  }

  /** Says which request the work from now on is for. With none, it is the server's own. */
  workOn(message?: Message): void {
    const span = message?.cause ? this.#spans.get(message) : undefined;
    if (span) span.start = traceClock();
    this.cause = span?.id ?? this.#trace.background;
  }

  /** Records a moment of traced work on a device's track. Call it only while `cause` is set. */
  trace(track: string, text: string): void {
    const id = this.#trace.newId();
    this.#trace.put({ id, cause: this.cause, track, text, start: traceClock(), duration: 0 });
  }

  /** Where traced work waits during a pause. It sleeps meanwhile, so the watchdog sees no hang. */
  gate(stop: Stop): void {
    const { stops } = this.#trace;
    if (stops[0] === 0) return;
    const { self, self: { bell, number } } = this.channel;
    const start = traceClock();
    Atomics.store(stops, number, stop);
    // It looks every millisecond. A ring would send its loop round again, to stop here once more.
    while (stops[0] && stops[number] && self.get(Status.GENERATION) === this.#generation) {
      bell.sleep(bell.rings, 1);
    }
    Atomics.store(stops, number, 0);
    this.heldMs += traceClock() - start;
  }

  answer(message: Message, result: number): void {
    if (this.channel.self.get(Status.GENERATION) > this.#generation + 1) throw new Replaced();
    if (this.#spans.size > 0) this.#endSpan(message, result);
    this.channel.self.count(Status.ANSWERS);
    this.channel.answer(message, result);
  }

  /** Waits, in the middle of a request, until `done()` or the timeout. Returns which it was. */
  waitFor(done: () => boolean, timeoutMs = Infinity): boolean {
    const { self } = this.channel;
    const deadline = performance.now() + timeoutMs;
    for (;;) {
      const seen = self.bell.rings;
      if (done()) return true;
      const left = deadline - performance.now();
      if (left <= 0) return false;
      self.count(Status.HEARTBEAT);
      self.bell.sleep(seen, Math.min(left, HEARTBEAT_MS));
    }
  }

  /** Takes an interrupt on one line, sleeping for it if need be. False if none came in time. */
  waitForInterrupt(irq: number, timeoutMs: number): boolean {
    return this.waitFor(() => {
      this.checkGeneration();
      return this.takeInterrupts(1 << irq) !== 0;
    }, timeoutMs);
  }

  /** Takes the interrupts in `mask` that have come, as a mask. */
  takeInterrupts(mask: number): number {
    const lines = this.channel.self.takeInterrupts(mask);
    for (let rest = this.cause && lines; rest !== 0; rest &= rest - 1) {
      this.gate(Stop.INTERRUPT);
      this.trace("pic", `IRQ ${lowestBit(rest)}`);
    }
    return lines;
  }

  /** Adds a line to the kernel's log. With `forUser`, whoever started the machine is told too. */
  log(line: string, forUser = false): void {
    scope.postMessage({ log: line, forUser });
  }

  #endSpan(message: Message, result: number): void {
    const span = this.#spans.get(message);
    if (!span) return;
    const { id, start, text } = span;
    this.#spans.delete(message);
    this.gate(Stop.ANSWER | message.number);
    this.#trace.put({
      id,
      cause: message.cause,
      track: this.#name,
      text: `${text} = ${describeResult(result)}`,
      start,
      duration: traceClock() - start,
    });
  }

  /** Acts stuck: awake as far as the kernel can see, but with no heartbeat. */
  #hang(): never {
    const nap = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    for (;;) {
      this.checkGeneration();
      Atomics.wait(nap, 0, 0, 1);
    }
  }
}

/** What was thrown, and the line of the source that threw it. The abi is seldom to blame. */
export function describeCrash(error: unknown): string {
  const places = String((error as Error | undefined)?.stack).match(/file:.+?:\d+/g) ?? [];
  const place = places.find((it) => !it.includes("/kernel/abi/")) ?? places[0];
  const top = decodeURI(new URL("../../", import.meta.url).href);
  return place ? `${error}, at ${place.replace(top, "").replace("file://", "")}` : `${error}`;
}

/** The body of a server's worker. `serve` runs until it throws, and then the worker closes. */
export function runServer<Options>(serve: (server: Server<Options>) => void | Promise<void>): void {
  scope.onmessage = async ({ data }: MessageEvent<ServerStart<Options>>) => {
    // The host's terminal may be showing the machine's screen, so what a server prints is logged.
    for (const level of ["log", "info", "debug", "warn", "error"] as const) {
      console[level] = (...values) => {
        const { format } = process.getBuiltinModule("node:util");
        for (const log of format(...values).split("\n")) scope.postMessage({ log, forUser: false });
      };
    }
    try {
      await serve(new Server(data));
    } catch (error) {
      const bug = !(error instanceof Replaced || error instanceof Injected);
      scope.postMessage({ ended: bug ? describeCrash(error) : String(error), bug });
    }
    scope.close();
  };
}
