/**
 * The kernel: processes, descriptors, the name space and the supervision of servers.
 *
 * It runs on the main thread, one message at a time, so it needs no locks. It knows nothing of any
 * file system or chip: whoever boots it says which servers there are and which names lead to them.
 */
import { Channel } from "./abi/ipc/channel.ts";
import { Caller } from "./abi/char_device.ts";
import { describeErrno } from "./abi/errno.ts";
import { ENDPOINTS, KERNEL, type Memory } from "./abi/ipc/memory.ts";
import { Request } from "./abi/requests.ts";
import { Signal, SIGNALLED } from "./abi/syscalls.ts";
import { dispatch } from "./calls/dispatch.ts";
import { Mount, type MountInfo } from "./files/mount.ts";
import { procFiles } from "./files/proc.ts";
import { type DeviceInfo, deviceLeaf } from "./files/remote_device.ts";
import { simpleDevices } from "./files/simple_devices.ts";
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

/** One running kernel. */
export class Kernel {
  readonly channel: Channel;
  readonly log: Log;
  readonly tracer: Tracer;
  readonly tree = new Tree();
  readonly servers: Supervisor;
  readonly pool: Pool;
  readonly processes: ProcessTable;
  /** How many `poll`s are waiting with drivers. */
  driverWaits = 0;
  /** Settles when the machine has stopped, with whether all that was written is safe on disk. */
  readonly stopped: Promise<boolean>;

  readonly #outbox: Outbox;
  readonly #stopped = Promise.withResolvers<boolean>();
  #state: "running" | "stopping" | "halting" | "halted" = "running";

  constructor(readonly options: KernelOptions) {
    this.channel = new Channel(options.memory, KERNEL);
    this.log = new Log(options.notify);
    this.tracer = new Tracer(options.memory, options.recorder);
    this.#outbox = new Outbox(this.channel);
    this.servers = new Supervisor(this.#outbox, this.log);
    this.pool = new Pool(this.channel, (process, reason) => {
      this.log.add(`process ${process.pid} lost its worker: ${reason}`, true);
      this.processes.end(process, SIGNALLED + Signal.KILL);
    });
    this.processes = new ProcessTable(this.pool);
    this.stopped = this.#stopped.promise;

    this.tree.add("/mnt");
    const leaves = { ...simpleDevices(this.log), ...procFiles(this) };
    for (const [path, leaf] of Object.entries(leaves)) this.tree.add(path, leaf);
    this.log.add(options.version);
    runLoop(this.channel.self.bell, () => this.#takeMessages());
  }

  /** Adds a driver or a file server. It starts when it is first asked for something. */
  addServer(spec: ServerSpec): ServerLink {
    return this.servers.add(spec, this.processes.newPid());
  }

  addDevice(path: string, info: DeviceInfo): void {
    this.tree.add(path, deviceLeaf(info));
  }

  mount(info: MountInfo, server: ServerLink): Mount {
    const mount = new Mount(info, server, this.log);
    this.tree.add(info.path, mount);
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
    await Promise.all([this.servers.stopAll(), this.processes.endAll(), this.pool.close()]);
    this.tracer.collect();
    this.#state = "halted";
    this.channel.self.bell.ring();
    this.#stopped.resolve(safe);
  }

  #takeMessages(): boolean {
    for (let message; (message = this.channel.receive());) {
      if (message.number >= ENDPOINTS) {
        this.#outbox.receive(message);
      } else {
        const slot = this.pool.slots.get(message.number);
        if (slot) dispatch(this, slot);
      }
    }
    this.tracer.collect();
    return this.#state !== "halted";
  }

  /** Whether all that was ever written to the volume is safe. */
  async #unmount(mount: Mount): Promise<boolean> {
    if (mount.server.state !== "running") return !mount.everLost;
    const { result } = await mount.request({ type: Request.STOP }, new Caller());
    if (result < 0 && this.#state === "stopping") {
      this.log.add(`${mount.path}: cannot write everything back: ${describeErrno(result)}`, true);
    }
    return result >= 0 && !mount.everLost;
  }
}
