/** Calling a student's code: loading a file, stopping a loop, and saying where a mistake is. */
import { failure } from "../../kernel/abi/errno.ts";

/** A student's file, as a worker is told of it. */
export interface StudentFile {
  /** Its name without `.ts`, with which its functions' names start. */
  module: string;
  url: string;
  /** The exercises that it has yet to do. */
  unwritten: number[];
}

/** How a text starts if it names a line. */
export const PLACED = /^[^\s:]+:\d+: /;
const PLACES_SHOWN = 3;
const TICKS_PER_LOOK = 256;

/** A file's exports. Asking for a function that it lacks throws. */
export async function load<Exports extends object>({ module, url }: StudentFile): Promise<Exports> {
  // A mistake is often made many calls below the student's line, in a chip.
  Error.stackTraceLimit = 30;
  const exports = await import(url);
  return new Proxy({} as Exports, {
    get(_, name: string): unknown {
      if (name === "then" || typeof exports[name] === "function") return exports[name];
      throw new Error(`${module}.ts must export a function ${name}`);
    },
  });
}

/** An error's message, after the lines of the folder at `url` that led to it. */
export function explain(error: unknown, url: string): string {
  // A stack spells a URL with its escapes or without, depending on who made it.
  const escaped = new URL(".", url).href;
  const folder = new RegExp(`${RegExp.escape(escaped)}|${RegExp.escape(decodeURI(escaped))}`, "g");
  const { name = "Error", message = `threw ${String(error)}`, stack = "" } = Object(error);
  const places = String(stack).split(folder).slice(1)
    .flatMap((rest) => /^[^\s:]+:\d+/.exec(rest)?.[0] ?? []);
  const [first, ...callers] = [...new Set(places)].slice(0, PLACES_SHOWN);
  // Deno wraps a source's syntax error, and ends with its place.
  const what = String(message).replace(/\n\s+at .*/gs, "").replaceAll(folder, "");
  const kind = name === "Error" || /^\w+Error: /.test(what) ? "" : `${name}: `;
  const from = callers.length > 0 ? `\n(called from ${callers.join(", from ")})` : "";
  return `${first ? `${first}: ` : ""}${kind}${what}${from}`;
}

/** What to throw in place of an error: if a student's line led to it, one line that says which. */
export function blame(error: unknown, url: string): unknown {
  const text = explain(error, url);
  return PLACED.test(text) ? text.replace(/\n *\d* \|.*/g, "").replaceAll("\n", " ") : error;
}

/** Ends a call that goes on for too long, at one of its accesses to a port or a disk. */
export class LoopGuard {
  #deadline = Infinity;
  #ticks = 0;

  /** `clock` gives milliseconds. `doing` says what the loop was at, in words after a comma. */
  constructor(
    readonly limitMs: number,
    readonly clock: () => number,
    readonly doing: () => string,
  ) {}

  /** A `SystemError` that the call throws stands for its negative number. */
  run<T>(call: () => T): T | number {
    this.#deadline = this.clock() + this.limitMs;
    try {
      return call();
    } catch (error) {
      return failure(error);
    } finally {
      this.#deadline = Infinity;
    }
  }

  tick(): void {
    if (++this.#ticks % TICKS_PER_LOOK !== 0 || this.clock() < this.#deadline) return;
    throw new Error(`a loop that never ends was stopped here, ${this.doing()}`);
  }
}

/** Calls a student's code in a running machine, under a `LoopGuard`. */
export type Invoke = <T>(call: () => T) => T | number;
