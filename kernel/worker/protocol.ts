/** What passes, outside the system call channel, between the kernel and a worker that hosts processes. */

/** A path at which a volume begins. */
export interface Place {
  path: string;
  /** The endpoint of the volume's server. */
  server: number;
  /** Where the volume is mounted, and which of its folders `path` leads to: none for its root. */
  mount: string;
  folder: string;
}

/** Given once, when the worker starts. */
export interface WorkerSetup {
  memory: SharedArrayBuffer;
  endpoint: number;
  /** A port that it only holds. The other end closes once its thread has gone. */
  lifeline: unknown;
  places: Place[];
  /** The URL of a module whose exports replace those of `exercises` in the trap. */
  exercises: string | undefined;
}

/** Given for each process. */
export interface ProcessStart {
  path: string;
  args: string[];
  environment: string[];
  file: Uint8Array | undefined;
  /** The opening that each descriptor stands for, or 0. */
  keys: number[];
  /** The opening that its calls are reported to, and whether with all that they cause. */
  trace: { key: number; deep: boolean } | undefined;
  umask: number;
  /** The process has ended once its endpoint's generation is no longer this. */
  generation: number;
}

/** A module for the kernel to hold. While it lives, V8 reuses its machine code on any thread. */
export interface Compiled {
  module: WebAssembly.Module;
  key: string;
  size: number;
}

/** What the worker posts: that it is ready for a process, should be ended, or has compiled. */
export type WorkerReport = "free" | "spent" | Compiled;
