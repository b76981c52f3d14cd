/**
 * The table of drivers and file servers, and the watchdog that notices when one hangs.
 *
 * A healthy server is either asleep with nothing to do, or counting up its heartbeat. The watchdog
 * counts its own ticks rather than the time, so a host that was suspended makes nobody look stuck.
 */
import { Caller } from "../abi/kernel_device.ts";
import { Status } from "../abi/ipc/endpoint.ts";
import { MAX_SERVERS } from "../abi/limits.ts";
import { FIRST_SERVER } from "../abi/ipc/memory.ts";
import { Request } from "../abi/requests.ts";
import type { Log } from "../log.ts";
import { ServerLink, type ServerSpec } from "./link.ts";
import type { Outbox } from "./outbox.ts";

const TICK_MS = 250;
/** How long a silence means a hang. A file server may be waiting on the host, and has more to lose. */
const PATIENCE_MS = { driver: 1000, files: 60_000, loading: 60_000 };

/** All servers. Its timer is also what keeps the event loop alive while the machine runs. */
export class Supervisor {
  readonly all: ServerLink[] = [];
  readonly #outbox: Outbox;
  readonly #log: Log;
  readonly #silence = new Map<ServerLink, { heartbeat: number; ticks: number }>();
  readonly #timer = setInterval(() => this.#tick(), TICK_MS);

  constructor(outbox: Outbox, log: Log) {
    this.#outbox = outbox;
    this.#log = log;
  }

  add(spec: ServerSpec, pid: number): ServerLink {
    if (this.all.length === MAX_SERVERS) {
      throw new Error(`Cannot add ${spec.name}: too many servers`);
    }
    const endpoint = this.#outbox.channel.endpoint(FIRST_SERVER + this.all.length);
    const server = new ServerLink(spec, pid, endpoint, this.#outbox, this.#log);
    this.all.push(server);
    return server;
  }

  /** Starts the servers that have never run and now have mail. */
  startWanted(): void {
    for (const server of this.all) {
      if (server.state === "dormant" && server.endpoint.hasMail) server.start();
    }
  }

  /** Has each running driver finish its work. Returns whether all could. */
  async quietDrivers(): Promise<boolean> {
    const drivers = this.all.filter(({ spec, state }) =>
      spec.kind === "driver" && state === "running"
    );
    const answers = drivers.map((driver) => driver.request({ type: Request.STOP }, new Caller()));
    return (await Promise.all(answers)).every(({ result }) => result >= 0);
  }

  /** Ends every server as it is. */
  async stopAll(): Promise<void> {
    await Promise.all(this.all.map((server) => server.stop()));
    clearInterval(this.#timer);
  }

  #tick(): void {
    for (const server of this.all) {
      if (server.state !== "running" || server.restarting) continue;
      const heartbeat = server.endpoint.get(Status.HEARTBEAT);
      const last = this.#silence.get(server);
      const silent = last?.heartbeat === heartbeat && !server.endpoint.bell.asleep;
      const ticks = silent ? last.ticks + 1 : 0;
      this.#silence.set(server, { heartbeat, ticks });
      const { name, kind, patienceMs } = server.spec;
      const loading = heartbeat === server.heartbeatAtStart;
      if (ticks * TICK_MS < (loading ? PATIENCE_MS.loading : patienceMs ?? PATIENCE_MS[kind])) {
        continue;
      }
      this.#silence.delete(server);
      if (debugging()) continue;
      if (patienceMs) this.#log.add(`${name} has stopped answering: is it in a loop?`, true);
      server.restart("stopped answering", true);
    }
  }
}

/** Under `--inspect`, a server that is silent may be standing at a breakpoint. */
function debugging(): boolean {
  return Reflect.get(process, "binding")("inspector").isEnabled();
}
