/**
 * The kernel's link to one driver or file server: starting it, asking it, and replacing it.
 *
 * A server starts when it first has mail. One that throws, is killed or hangs is cut off, and a new
 * one takes over its endpoint, where the requests that were not answered are still waiting.
 */
import { type Endpoint, Status } from "../abi/ipc/endpoint.ts";
import type { Caller } from "../abi/kernel_device.ts";
import type { ServerFault, ServerReport, ServerStart } from "../abi/server.ts";
import type { Log } from "../log.ts";
import type { Answer, Letter, Outbox } from "./outbox.ts";

/** What a server is. */
export interface ServerSpec {
  name: string;
  kind: "driver" | "files";
  /** The module that its worker runs. */
  entry: URL;
  options: unknown;
  permissions: Deno.PermissionOptions;
  faults: ServerFault[];
  /** How long it may be silent, if not the usual. The user is then told of a hang. */
  patienceMs?: number;
  /** The driver that it sends to, which starts with it. */
  needs?: ServerLink;
}

/** A server that dies this many times in a row, and answers nothing between, is given up on. */
const MAX_FRUITLESS_DEATHS = 5;
/** How long a server has to notice that it was told to stop. One in a pure loop never does. */
const STOP_GRACE_MS = 500;

/** One server, over all its incarnations. */
export class ServerLink {
  state: "dormant" | "running" | "abandoned" | "off" = "dormant";
  restarts = 0;
  /** Settles, with the reason, if the server is given up on. */
  readonly abandoned = Promise.withResolvers<string>();
  /** Set from a server's death until its successor has been started. */
  restarting: Promise<void> | undefined;
  /** Runs once the dead server can do no more, and before its successor starts. */
  onDeath: (() => void) | undefined;
  /** The heartbeat when this incarnation was started. While it is unchanged, it is still loading. */
  heartbeatAtStart = 0;

  readonly #outbox: Outbox;
  readonly #log: Log;
  #worker: Worker | undefined;
  #ended: Promise<void> = Promise.resolve();
  /** The user is told of each fault in its code, but not again and again. */
  #lastBug = "";
  #fruitlessDeaths = 0;
  #answersAtStart = 0;

  constructor(
    readonly spec: ServerSpec,
    readonly pid: number,
    readonly endpoint: Endpoint,
    outbox: Outbox,
    log: Log,
  ) {
    this.#outbox = outbox;
    this.#log = log;
  }

  /** Starts the server if it has never run. */
  start(): void {
    if (this.state !== "dormant") return;
    this.state = "running";
    this.endpoint.count(Status.GENERATION);
    this.spec.needs?.start();
    this.#spawn();
  }

  request(letter: Letter, caller: Caller): Promise<Answer> {
    return this.#outbox.send(this.endpoint.number, letter, caller);
  }

  /** Replaces the server. A user's `kill` is not its own fault, and does not count against it. */
  restart(reason: string, ownFault: boolean): void {
    if (this.state === "dormant") this.start();
    if (this.state !== "running" || this.restarting) return;
    this.restarting = this.#cutOff().then(() => {
      this.restarting = undefined;
      if (this.state === "running") this.#succeed(reason, ownFault);
    });
  }

  /** Ends the server for good, as it is. */
  async stop(): Promise<void> {
    this.state = "off";
    this.endpoint.set(Status.ABANDONED, 1);
    await (this.restarting ?? this.#cutOff());
    this.#outbox.abandon();
  }

  #spawn(): void {
    const { name, entry, options, permissions, faults } = this.spec;
    const { endpoint } = this;
    const worker = new Worker(entry, { type: "module", name, deno: { permissions } });
    const ended = Promise.withResolvers<void>();
    const onEnd = (error: string, bug: boolean): void => {
      ended.resolve();
      if (this.#worker !== worker) return;
      if (bug && error !== this.#lastBug) this.#log.add(`${name}: ${this.#lastBug = error}`, true);
      this.restart(`crashed (${error})`, true);
    };
    worker.onmessage = ({ data }: MessageEvent<ServerReport>) => {
      if ("ended" in data) onEnd(data.ended, data.bug);
      else this.#log.add(`${name}: ${data.log}`, data.forUser);
    };
    worker.onerror = (event) => {
      event.preventDefault();
      onEnd(
        event.filename ? `${event.message}, at ${event.filename}:${event.lineno}` : event.message,
        true,
      );
    };
    this.#worker = worker;
    this.#ended = ended.promise;
    this.#answersAtStart = endpoint.get(Status.ANSWERS);
    this.heartbeatAtStart = endpoint.get(Status.HEARTBEAT);
    const start: ServerStart<unknown> = {
      name,
      memory: this.#outbox.channel.memory.buffer,
      endpoint: endpoint.number,
      generation: endpoint.get(Status.GENERATION),
      faults,
      options,
    };
    worker.postMessage(start);
  }

  /** Tells the server to stop, and returns once it can touch nothing more. */
  async #cutOff(): Promise<void> {
    const worker = this.#worker;
    if (!worker) return;
    this.#worker = undefined;
    this.endpoint.count(Status.GENERATION);
    this.endpoint.bell.ring();
    const grace = Promise.withResolvers<void>();
    const timer = setTimeout(grace.resolve, STOP_GRACE_MS);
    await Promise.race([this.#ended, grace.promise]);
    clearTimeout(timer);
    this.endpoint.count(Status.GENERATION);
    this.endpoint.bell.leave();
    worker.terminate();
  }

  #succeed(reason: string, ownFault: boolean): void {
    const { name } = this.spec;
    const { endpoint } = this;
    this.onDeath?.();
    if (endpoint.get(Status.ANSWERS) !== this.#answersAtStart) this.#fruitlessDeaths = 0;
    else if (ownFault) this.#fruitlessDeaths++;
    if (this.#fruitlessDeaths >= MAX_FRUITLESS_DEATHS) {
      this.state = "abandoned";
      endpoint.set(Status.ABANDONED, 1);
      this.#log.add(`${name}: ${reason}; giving up, as it keeps dying without answering`, true);
      this.abandoned.resolve(`${name}: ${reason}`);
      this.#outbox.abandon();
      return;
    }
    this.#log.add(`${name}: ${reason}; restart ${++this.restarts}`);
    this.#outbox.redeliver(endpoint.number);
    this.#spawn();
  }
}
