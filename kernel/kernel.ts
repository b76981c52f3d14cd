/**
 * The kernel: processes, the name space, who holds what, and the supervision of servers.
 *
 * It decides, and then gets out of the way: reads and writes go from a process's trap to the server.
 * It runs on the main thread, one message at a time, so it needs no locks. It knows nothing of any
 * file system or chip: whoever boots it says which servers there are and which names lead to them.
 */
import { describeErrno } from "./abi/errno.ts";
import { Channel } from "./abi/ipc/channel.ts";
import { KERNEL, type Memory } from "./abi/ipc/memory.ts";
import { Caller } from "./abi/kernel_device.ts";
import { Request } from "./abi/requests.ts";
import { Signal, SIGNALLED } from "./abi/syscalls.ts";
import { dispatch, type Handlers } from "./calls/call.ts";
import { openingCalls } from "./calls/opening_calls.ts";
import { processCalls } from "./calls/process_calls.ts";
import { treeCalls } from "./calls/tree_calls.ts";
import { type DeviceInfo, driverLeaf, simpleDevices } from "./files/devices.ts";
import { Holdings } from "./files/holdings.ts";
import { Mount, type MountInfo } from "./files/mount.ts";
import { procFiles } from "./files/proc.ts";
import { Tree } from "./files/tree.ts";
import { Log } from "./log.ts";
import { runLoop } from "./loop.ts";
import { Pool } from "./process/pool.ts";
import type { Family } from "./process/process.ts";
import { ProcessTable } from "./process/table.ts";
import type { ServerLink, ServerSpec } from "./servers/link.ts";
import { Outbox } from "./servers/outbox.ts";
import { Supervisor } from "./servers/supervisor.ts";
import { type Recorder, Tracer } from "./tracer.ts";

/** What the kernel is told at boot. */
export interface KernelOptions {
  memory: Memory;
  version: string;
  /** Hears the log lines that are meant for whoever started the machine. */
  notify(line: string): void;
  /** How often each interrupt line has fired. */
  interruptCounts(): number[];
  recorder: Recorder | undefined;
}

const STUCK =
  "a process has ended, but cannot be stopped: it keeps a core until one long step of V8's is over";

/** One running kernel. */
export class Kernel {
  readonly channel: Channel;
  readonly log: Log;
  readonly tracer: Tracer;
  readonly tree = new Tree();
  readonly servers: Supervisor;
  readonly pool: Pool;
  readonly processes: ProcessTable;
  /** Settles when the machine has stopped, with whether all that was written is safe on disk. */
  readonly stopped: Promise<boolean>;

  readonly #outbox: Outbox;
  readonly #handlers: Handlers;
  readonly #stopped = Promise.withResolvers<boolean>();
  #state: "running" | "stopping" | "halting" | "halted" = "running";

  constructor({ memory, version, notify, interruptCounts, recorder }: KernelOptions) {
    const { tree } = this;
    const channel = this.channel = new Channel(memory, KERNEL);
    this.tracer = new Tracer(memory, recorder);
    const log = this.log = new Log(notify, this.tracer.ring);
    const outbox = this.#outbox = new Outbox(channel);
    const holdings = new Holdings(channel, outbox);
    const servers = this.servers = new Supervisor(outbox, log);
    this.pool = new Pool(channel, tree.places, {
      stuck: () => log.add(STUCK, true),
      died({ endpoint, process }, reason) {
        holdings.mendAfter(endpoint.number);
        if (!process?.alive) return;
        log.add(`process ${process.pid} lost its worker: ${reason}`, true);
        processes.end(processes.all.get(process.pid)!, SIGNALLED + Signal.KILL);
      },
    });
    const processes = this.processes = new ProcessTable(this.pool, holdings, tree.mounts);
    this.stopped = this.#stopped.promise;
    this.#handlers = {
      ...processCalls({ processes, holdings, servers, log, powerOff: (by) => this.powerOff(by) }),
      ...openingCalls({ channel, outbox, holdings, processes, tree }),
      ...treeCalls(tree, holdings),
      [Request.TRACED]: (call) => this.tracer.traced(call),
    };

    const tables = { processes: processes.all, servers: servers.all, mounts: tree.mounts };
    const proc = procFiles({
      ...tables,
      openings: channel.openings,
      log,
      version,
      interruptCounts,
    });
    for (const [path, leaf] of Object.entries({ ...simpleDevices(log), ...proc })) {
      tree.add(path, leaf);
    }
    log.add(version);
    runLoop(channel.self.bell, () => this.#step(), () => this.#state === "halted");
  }

  /** Adds a driver or a file server. It starts when it is first asked for something. */
  addServer(spec: ServerSpec): ServerLink {
    return this.servers.add(spec, this.processes.newPid());
  }

  addDevice(path: string, info: DeviceInfo): void {
    this.tree.add(path, driverLeaf(info));
  }

  mount(info: MountInfo, server: ServerLink): Mount {
    const mount = new Mount(info, server, this.channel.openings, this.log);
    this.tree.mount(mount);
    this.log.add(`${info.device}: ${info.type} at ${info.path}`);
    return mount;
  }

  /** Ends every process, unmounts every volume, and stops. */
  async powerOff(asker?: Family): Promise<void> {
    if (this.#state !== "running") return;
    this.#state = "stopping";
    await this.processes.endAll(asker);
    const unmounted = await Promise.all(this.tree.mounts.map((mount) => this.#unmount(mount)));
    const quiet = await this.servers.quietDrivers();
    await this.halt(quiet && unmounted.every(Boolean));
  }

  /** Stops dead, as a power cut does. */
  async halt(safe = false): Promise<void> {
    if (this.#state === "halting" || this.#state === "halted") return;
    this.#state = "halting";
    await Promise.all([this.servers.stopAll(), this.processes.endAll()]);
    this.pool.close();
    this.tracer.collect();
    this.#state = "halted";
    this.channel.self.bell.ring();
    this.#stopped.resolve(safe);
  }

  /** Deals with one message, and says whether there was one. */
  #step(): boolean {
    const message = this.channel.receive();
    if (!message) {
      this.servers.startWanted();
      this.tracer.collect();
    } else if (message.sender === KERNEL) {
      this.#outbox.receive(message);
    } else {
      const process = this.processes.all.get(
        this.pool.slots.get(message.sender)?.process?.pid ?? 0,
      );
      if (process) dispatch(this.channel, this.#handlers, process, message);
    }
    return message !== undefined;
  }

  /** Whether all that was ever written to the volume is safe. */
  async #unmount(mount: Mount): Promise<boolean> {
    if (mount.server.state !== "running") return !mount.everLost;
    const result = await mount.sync([], new Caller(), Request.STOP);
    if (result < 0 && !mount.everLost && this.#state === "stopping") {
      this.log.add(`${mount.path}: cannot write everything back: ${describeErrno(result)}`, true);
    }
    return result >= 0 && !mount.everLost;
  }
}
