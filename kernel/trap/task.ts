/** One process, as its own trap knows it, and the shape of the calls that it makes. */
import { Errno } from "../abi/errno.ts";
import type { Syscall } from "../abi/syscalls.ts";
import type { Place, ProcessStart } from "../worker/protocol.ts";
import type { CharDevice, Descriptors } from "./descriptors.ts";
import { makeDevice } from "./devices.ts";
import type { Line } from "./line.ts";

/** A system call. Its numbers may be anything, even NaN. Its arrays are the program's own memory. */
export interface Call {
  type: Syscall;
  a: number;
  b: number;
  c: number;
  text: string;
  input: Uint8Array;
  output: Uint8Array;
}

/** What carries out some of the system calls. */
export type Handlers = Partial<Record<Syscall, (task: Task, call: Call) => number>>;

/** What the kernel has granted a process: all that it can reach. */
export class Task {
  readonly descriptors: Descriptors = [];
  /** Where its calls are reported, for `strace`. */
  readonly sink: CharDevice | undefined;
  umask: number;
  refusesLinks = false;
  /** The mask of signals that it catches. */
  catching = 0;

  constructor(readonly line: Line, readonly places: Place[], { keys, trace, umask }: ProcessStart) {
    this.umask = umask;
    const inherit = (key: number): CharDevice | undefined => {
      const device = this.device(key, true);
      if (typeof device === "number") return undefined;
      device.references++;
      return device;
    };
    for (const key of keys) this.show(this.descriptors.push(inherit(key)) - 1);
    this.sink = inherit(trace?.key ?? 0);
  }

  /** The device for a server's answer. If the process `mayHaveIt`, it must not get a second. */
  device(key: number, mayHaveIt = false): CharDevice | number {
    const opening = this.line.channel.openings.find(key);
    if (!opening) return key < 0 ? key : -Errno.EIO;
    const known = mayHaveIt &&
      [...this.descriptors, this.sink].find((it) => it?.opening === opening);
    return known || makeDevice(this.line, opening);
  }

  /** Lets `/proc` see what a descriptor now stands for. Returns the descriptor. */
  show(fd: number): number {
    this.line.channel.self.descriptors[fd] = this.descriptors[fd]?.opening.key ?? 0;
    return fd;
  }
}
