/**
 * A realm: a fresh set of JavaScript globals for one process, with nothing of Deno's in it.
 *
 * Each has a promise queue of its own, which runs only when the worker runs it, so nothing of an
 * ended process ever runs again. `eval` and `Function` are off because Deno lets `import()` through
 * in code that they make. In a script that is compiled here, `import()` fails.
 */
import vm from "node:vm";
import { MAX_MEMORY } from "../abi/limits.ts";
import { LINE_TABLE_MARK, type LineTable } from "../abi/pso.ts";
import type { Loaded } from "./loader.ts";
import type { Compiled, ProcessStart } from "./protocol.ts";
import { capBuffers, hasRoomFor } from "./realm_memory.ts";
import { type Frame, type Outcome, type RealmEntry, setUpRealm } from "./realm_setup.ts";
import { Recent } from "./recent.ts";
import { type Trap, viewOf } from "../trap/trap.ts";

const KERNEL_FOLDER = import.meta.dirname!.slice(0, -"worker".length);
const SETUP = new vm.Script(`(${setUpRealm})`, { filename: "node:hornero" });
const CAP_BUFFERS = new vm.Script(`(${capBuffers})`, { filename: "node:hornero" });
/** Running any script also runs the promise jobs that are waiting. */
const NOTHING = new vm.Script("");

const OPENING = "(async function () {";
const KEY_SAMPLES = 256;

/** Compiled programs, by their whole text. A script holds no state, so realms can share it. */
const scripts = new Recent<vm.Script>(2 * 1024 * 1024);

/** One process's realm. It is made ahead of time, and used once. */
export class Realm {
  readonly #context: vm.Context;
  readonly #entry: RealmEntry;
  #program: Loaded | undefined;

  constructor(trap: Trap, keep: (compiled: Compiled) => void) {
    this.#context = vm.createContext(vm.constants.DONT_CONTEXTIFY, {
      microtaskMode: "afterEvaluate",
      codeGeneration: { strings: false, wasm: true },
    });
    CAP_BUFFERS.runInContext(this.#context)(hasRoomFor, MAX_MEMORY);
    this.#entry = SETUP.runInContext(this.#context)({
      trap: trap.call.bind(trap),
      evaluate: this.#evaluate.bind(this),
      keepCompiled: (module: WebAssembly.Module, bytes: unknown) => keep(named(module, bytes)),
      describeFrame: this.#describeFrame.bind(this),
    });
  }

  /** Whether the program ran to its last line. */
  get finished(): boolean {
    return this.#entry.finished;
  }

  /** Compiles a program, and gives what runs it until it has nothing left to do. */
  prepare(program: Loaded, { args, environment }: ProcessStart): () => void {
    const { path, source, module } = this.#program = program;
    const script = scripts.get(`${path}\0${source}`, source.length, () => {
      return new vm.Script(`${OPENING}${source}\n})`, { filename: path });
    });
    const joined = (strings: string[]): string => strings.map((string) => `${string}\0`).join("");
    return () => {
      const main = script.runInContext(this.#context);
      this.#entry.start(main, joined(args), joined(environment), module);
      NOTHING.runInContext(this.#context);
    };
  }

  /** A value that the program threw, as text. */
  describe(thrown: unknown): string {
    return this.#entry.describe(thrown);
  }

  #describeFrame(frame: Frame): string {
    const file = `${frame.getFileName() ?? ""}`;
    if (file.startsWith(KERNEL_FOLDER) || /^(ext|node|file):/.test(file)) return "";
    const { path, source } = this.#program!;
    const inSource = (built: string, line: string, column: string) =>
      placeIn(source, Number(line), Number(column)) || built;
    return `\n    at ${frame}`.replace(
      new RegExp(`${RegExp.escape(path)}:(\\d+):(\\d+)`),
      inSource,
    );
  }

  #evaluate(source: string, filename: string, outcome: Outcome): string | undefined {
    let script: vm.Script;
    try {
      script = new vm.Script(source, { filename });
    } catch (error) {
      return (error as Error).message;
    }
    try {
      outcome.value = script.runInContext(this.#context, { displayErrors: false });
    } catch (thrown) {
      if (isOurs(thrown)) throw thrown;
      outcome.threw = true;
      outcome.value = thrown;
    }
  }
}

/** Whether something thrown is this realm's, which it is if the stack ran out in our code. */
function isOurs(thrown: unknown): boolean {
  return Error.isError(thrown) && Object.getPrototypeOf(thrown) === RangeError.prototype;
}

/** The file and line that a script's table gives for a place in it, or else "". */
function placeIn(script: string, row: number, column: number): string {
  const above = script.split("\n", row - 1).reduce((sum, { length }) => sum + length + 1, 0);
  const wanted = row === 1 ? column - 1 - OPENING.length : above + column - 1;
  const table: LineTable = JSON.parse(script.split(LINE_TABLE_MARK)[1]?.split("\n")[0] ?? "[]");
  let [offset, line, place] = [0, 0, ""];
  for (const [name, ...steps] of table) {
    for (let at = 0; at < steps.length && (offset += steps[at]!) <= wanted; at += 2) {
      line += steps[at + 1]!;
      place = name && `${name}:${line}`;
    }
  }
  return place;
}

function named(module: WebAssembly.Module, theirs: unknown): Compiled {
  const size = viewOf(theirs)?.length ?? 0;
  // A clash of keys only means that a module is not kept.
  let key = `${size}`;
  for (let at = 0; at < size; at += Math.ceil(size / KEY_SAMPLES)) {
    key += ` ${(theirs as Uint8Array)[at]}`;
  }
  return { module, key, size };
}
