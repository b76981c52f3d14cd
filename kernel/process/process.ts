/** One process, as the kernel knows it. */
import type { Message } from "../abi/ipc/message.ts";
import type { Opening } from "../abi/ipc/opening.ts";
import type { Caller, KernelDevice } from "../abi/kernel_device.ts";
import type { Slot } from "./slot.ts";

export const INIT_PID = 1;
const USUAL_UMASK = 0o022;

/** Where a process's system calls are reported, for `strace`. */
export interface TraceSink {
  sink: Opening;
  deep: boolean;
}

/** What it takes to start a process. */
export interface Launch {
  path: string;
  args: string[];
  environment: string[];
  /** What its descriptors stand for. */
  devices: (Opening | KernelDevice | undefined)[];
  parent?: Process;
  newGroup?: boolean;
  trace?: TraceSink | undefined;
  /** The program's file, if it is not to be loaded from `path`. `init` comes so. */
  file?: Uint8Array | undefined;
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
  /** Whether the machine stopped under it, and not because its own family asked. */
  cutOff = false;
  readonly args: string[];
  /** Nobody, for an orphan and for a process that the host started. */
  parent: Process | undefined;
  readonly children = new Set<Process>();
  /** Set while it waits for a child to become a zombie. */
  onChildEnded: (() => void) | undefined;
  readonly family: Family;
  group: number;
  /** Whether its children may take the reserved places: true of `init` and of shells. */
  privileged: boolean;

  /** The kernel's openings that it holds. Its descriptors are in its trap. */
  readonly held = new Set<Opening>();
  /** The key of the opening that `/dev/tty` leads to, or 0. */
  terminal: number;
  umask: number;
  readonly trace: TraceSink | undefined;
  /** Masks of the signals that it catches, and that it ignores. */
  catching = 0;
  ignored: number;

  /** The worker that runs it, from when one is free. */
  slot: Slot | undefined;
  /** Its calls that the kernel has begun and not yet answered. */
  readonly calls = new Map<Message, { caller: Caller; done: Promise<void> }>();

  /** Settles with 0 once its program has loaded, or with the reason why it cannot. */
  readonly loaded = Promise.withResolvers<number>();
  /** Settles with its status once it is a zombie. */
  readonly ended = Promise.withResolvers<number>();

  constructor(readonly pid: number, { args, parent, newGroup, trace }: Launch) {
    this.args = args;
    this.parent = parent;
    this.family = parent && parent.pid !== INIT_PID ? parent.family : new Family();
    this.group = parent && !newGroup ? parent.group : pid;
    this.privileged = !parent;
    this.terminal = parent?.terminal ?? 0;
    this.umask = parent?.umask ?? USUAL_UMASK;
    this.trace = trace;
    this.ignored = parent?.ignored ?? 0;
    parent?.children.add(this);
    this.family.members.add(this);
  }

  get alive(): boolean {
    return this.state === "loading" || this.state === "running";
  }
}
