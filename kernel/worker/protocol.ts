/** What passes, outside the system call channel, between the kernel and a worker that hosts processes. */

/** Given once, when the worker starts. */
export interface WorkerSetup {
  memory: SharedArrayBuffer;
  endpoint: number;
  /** The name of the Web Lock that it holds for life. */
  lock: string;
}

/** Given for each process. */
export interface ProcessStart {
  path: string;
  args: string[];
  environment: string[];
  file: Uint8Array | undefined;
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

/** The host's Web Locks, which Deno has but does not declare. */
export const locks: { request(name: string, whileHeld: () => unknown): Promise<unknown> } = Reflect
  .get(navigator, "locks");
