/** What the calls of one running module share. */
import type { Descriptors } from "./descriptors.ts";
import type { Memory } from "./memory.ts";
import type { Paths } from "./paths.ts";
import type { ReadAhead } from "./read_ahead.ts";

/** A running module. */
export interface Process {
  readonly memory: Memory;
  readonly descriptors: Descriptors;
  readonly paths: Paths;
  readonly readAhead: ReadAhead;
}

/** Functions for a module to import. Each is given its 32-bit arguments as unsigned numbers. */
export type Calls<Result = void> = Record<string, (...args: never[]) => Result>;
