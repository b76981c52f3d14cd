/**
 * Runs a WASI module as this process: compiles it, gives it its imports, and reports its end.
 *
 * `main.ts` uses this for a module that `run` was given, `bin/wasm.ts` for a confined one, and
 * `extras/` for the compiler and Python.
 */
import { Mode, Signal } from "../../kernel/abi/syscalls.ts";
import { encodeText, printable } from "../../kernel/abi/text.ts";
import * as sys from "../lib/sys.ts";
import { capGrowth, Unrunnable } from "./binary.ts";
import { Descriptors, FIRST_PREOPEN } from "./descriptors.ts";
import { check } from "./errors.ts";
import { checkLinks, makeImports } from "./imports.ts";
import { Memory } from "./memory.ts";
import type { Paths } from "./paths.ts";
import { Right } from "./preview1.ts";
import type { Launch, Preopen } from "./process.ts";
import { ReadAhead } from "./read_ahead.ts";
import { findVariable, type FolderVariable, setVariable } from "./working_folder.ts";

const STANDARD_ERROR = 2;
const CANNOT_RUN = 126;
const TRAPPED = 128 + Signal.ABORT;

/** What an ordinary process gives a module: the whole tree, its own folder and its variables. */
export function ordinaryLaunch(args: string[], pathsFrom: (here: string) => Paths): Launch {
  // If the working folder has been removed, it keeps its name, and absolute paths still work.
  const here = { path: sys.absolute(".").replace(/(?<=.)\/\.$/, "") };
  sys.realpath(".", here);
  return {
    args,
    environment: [...sys.environment].map((pair) => pair.join("=")),
    // wasi-libc takes both names to mean the same, and uses the last. Some other libraries take
    // the first folder for the working one.
    preopens: [{ name: ".", path: here.path }, { name: "/", path: "/" }],
    workingFolder: here.path,
    paths: pathsFrom(here.path),
    exit: sys.exit,
  };
}

/** Runs a module, and ends the process with its status. */
export function runModule(bytes: Uint8Array<ArrayBuffer>, launch: Launch): never {
  return sys.exit(new Program(bytes).run(launch));
}

/** What a launch's `exit` throws, to end the module and not the process. */
export class Exit {
  constructor(readonly status: number) {}
}

/** A module that may be run more than once, and is compiled only the first time. */
export class Program {
  #bytes: Uint8Array<ArrayBuffer>;
  #module: WebAssembly.Module | undefined;
  #variable: FolderVariable | undefined | null = null;

  constructor(bytes: Uint8Array<ArrayBuffer>) {
    this.#bytes = bytes;
  }

  /** Returns its status. A trap, or a module that cannot be run, ends the process. */
  run(launch: Launch): number {
    const { args, paths, workingFolder } = launch;
    const descriptors = new Descriptors(paths.confined);
    const process = { ...launch, memory: new Memory(), descriptors, readAhead: new ReadAhead() };
    launch.preopens.forEach((folder, index) => preopen(descriptors, folder, FIRST_PREOPEN + index));
    if (paths.confined) check(sys.refuseLinks());
    try {
      this.#module ??= compile(this.#bytes = capGrowth(this.#bytes));
      const imports = makeImports(process);
      checkLinks(this.#module, imports);
      const { exports } = new WebAssembly.Instance(this.#module, imports as WebAssembly.Imports);
      const memory = exports.memory as WebAssembly.Memory;
      process.memory.attach(memory);
      if (workingFolder) this.#enter(workingFolder, new Uint8Array(memory.buffer), paths);
      (exports._start as () => void)();
      return 0;
    } catch (error) {
      if (error instanceof Exit) return error.status;
      // The end of the process also unwinds to here. Then the write throws again, as it should.
      const unrunnable = error instanceof Unrunnable;
      const lines = unrunnable ? [error.message] : describeTrap(error);
      const message = `${printable(args[0] ?? "wasm")}: ${lines.map(printable).join("\n")}\n`;
      sys.write(STANDARD_ERROR, encodeText(message));
      return sys.exit(unrunnable ? CANNOT_RUN : TRAPPED);
    }
  }

  #enter(folder: string, memory: Uint8Array, paths: Paths): void {
    if (this.#variable === null) this.#variable = findVariable(this.#bytes, memory);
    if (!this.#variable || !setVariable(memory, this.#variable.address, folder)) return;
    if (this.#variable.joins) paths.libraryJoins?.();
  }
}

function preopen(descriptors: Descriptors, { name, path }: Preopen, fd: number): void {
  const open = (path: string) => sys.open(path, Mode.READ | Mode.DIRECTORY);
  let opened = open(path);
  // The top holds the number of a folder that is gone. It is not at `path`, so no path starts there.
  if (opened < 0) opened = check(open("/"));
  if (opened !== fd) {
    check(sys.dup(opened, fd));
    sys.close(opened);
  }
  descriptors.add(fd, Right.ALL, Right.ALL, 0);
  Object.assign(descriptors.get(fd), { path, preopen: name });
}

function compile(bytes: Uint8Array<ArrayBuffer>): WebAssembly.Module {
  try {
    return sys.hornero.compile(bytes);
  } catch (error) {
    const reason = (error as Error).message.replace(/^WebAssembly\.\w+\(\): /, "");
    throw new Unrunnable(`invalid module: ${reason}`);
  }
}

/** The cause, and then the module's own functions that were running. */
function describeTrap(error: unknown): string[] {
  if (!(error instanceof Error)) return ["trap: uncaught WebAssembly exception"];
  const cause = /call stack/.test(error.message) ? "stack overflow" : error.message;
  const frames = (error.stack ?? "").matchAll(/^ +at (?:(.+) \()?wasm:.*(wasm-function\[\d+\])/gm);
  return [`trap: ${cause}`, ...Array.from(frames, ([, name, index]) => `    at ${name ?? index}`)];
}
