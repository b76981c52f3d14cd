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

/** What the worker posts when it has no process: that it is ready for one, or should be ended. */
export type WorkerReport = "free" | "spent";

/** The host's Web Locks, which Deno has but does not declare. */
export const locks: { request(name: string, whileHeld: () => unknown): Promise<unknown> } = Reflect
  .get(navigator, "locks");
