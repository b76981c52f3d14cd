/** What a module is given, and what its calls share while it runs. */
import type { Descriptors } from "./descriptors.ts";
import type { Memory } from "./memory.ts";
import type { Paths } from "./paths.ts";
import type { ReadAhead } from "./read_ahead.ts";

/** A folder that a program is given. */
export interface Preopen {
  /** What the program calls it. */
  name: string;
  /** Where it is, with no link in the path. */
  path: string;
}

/** All that a module is given. */
export interface Launch {
  readonly args: string[];
  /** `NAME=value` strings. */
  readonly environment: string[];
  readonly preopens: Preopen[];
  /** What its C library is told. Without it, that starts in `/`. */
  readonly workingFolder?: string;
  readonly paths: Paths;
  /** Ends the module, by ending the process or by throwing an `Exit`. */
  readonly exit: (status: number) => never;
}

/** A running module. */
export interface Process extends Launch {
  readonly memory: Memory;
  readonly descriptors: Descriptors;
  readonly readAhead: ReadAhead;
}

/** Functions for a module to import. Each is given its 32-bit arguments as unsigned numbers. */
export type Calls<Result = void> = Record<string, (...args: never[]) => Result>;
