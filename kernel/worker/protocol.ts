/** What the kernel posts to a worker that hosts processes. The worker posts only "I am free". */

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

/** The host's Web Locks, which Deno has but does not declare. */
export const locks: { request(name: string, whileHeld: () => unknown): Promise<unknown> } = Reflect
  .get(navigator, "locks");
