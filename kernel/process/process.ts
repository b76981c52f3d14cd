/** One process, as the kernel knows it. */
import type { Caller, CharDevice } from "../abi/char_device.ts";
import { Descriptors } from "../files/descriptors.ts";
import { WaitQueue } from "../wait_queue.ts";
import type { Slot } from "./slot.ts";

/** Where a process's system calls are reported, for `strace`. */
export interface TraceSink {
  device: CharDevice;
  deep: boolean;
}

/** What it takes to start a process. */
export interface Launch {
  path: string;
  args: string[];
  environment: string[];
  /** What its descriptors stand for. */
  devices: (CharDevice | undefined)[];
  parent?: Process;
  newGroup?: boolean;
  trace?: TraceSink | undefined;
  /** The program's file. Only `init` is given one: all others load theirs from `path`. */
  file?: Uint8Array;
}

/**
 * A process is loading, then running, then ending while its last call and its descriptors are
 * wound up, and then a zombie until its parent has waited for it.
 */
export type ProcessState = "loading" | "running" | "ending" | "zombie";

/** All that one command line of the host's, or one of `init`'s services, has started. */
export class Family {
  readonly members = new Set<Process>();
}

/** The process table's entry. */
export class Process {
  state: ProcessState = "loading";
  status = 0;
  readonly args: string[];
  /** Nobody, for an orphan and for a process that the host started. */
  parent: Process | undefined;
  readonly children = new Set<Process>();
  /** Woken when a child becomes a zombie. */
  readonly childEnded = new WaitQueue();
  group: number;
  /** Whether its children may take the reserved places: true of `init` and of shells. */
  privileged: boolean;
  readonly descriptors = new Descriptors();
  refusesLinks = false;
  umask: number;
  readonly family: Family;
  /** Whether the machine stopped under it, and not because its own family asked. */
  cutOff = false;
  readonly trace: TraceSink | undefined;

  /** Masks of the signals that it catches, and of those that have come and not been taken. */
  catching = 0;
  caught = 0;
  ignored: number;

  /** The worker that runs it, from when one is free. */
  slot: Slot | undefined;
  /** The system call that it is waiting in. */
  call: { caller: Caller; done: Promise<void> } | undefined;
  calls = 0;

  /** Settles with 0 once its program has loaded, or with the reason why it cannot. */
  readonly loaded = Promise.withResolvers<number>();
  /** Settles with its status once it is a zombie. */
  readonly ended = Promise.withResolvers<number>();

  constructor(readonly pid: number, { args, devices, parent, newGroup, trace }: Launch) {
    this.args = args;
    this.parent = parent;
    this.group = parent && !newGroup ? parent.group : pid;
    this.privileged = !parent;
    this.trace = trace;
    this.umask = parent?.umask ?? 0o022;
    this.ignored = parent?.ignored ?? 0;
    this.family = parent && parent.pid !== 1 ? parent.family : new Family();
    this.family.members.add(this);
    parent?.children.add(this);
    devices.forEach((device, fd) => device && this.descriptors.install(device, fd));
    if (trace) trace.device.references++;
  }

  get alive(): boolean {
    return this.state === "loading" || this.state === "running";
  }
}
