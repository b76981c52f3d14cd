/**
 * Runs a WASI module as this process: compiles it, gives it its imports, and reports its end.
 *
 * `main.ts` uses this for a module that `run` was given, and `bin/wasm.ts` for a confined one.
 */
import { check } from "../../kernel/abi/errno.ts";
import { Mode, Signal } from "../../kernel/abi/syscalls.ts";
import { encodeText, printable } from "../../kernel/abi/text.ts";
import * as sys from "../lib/sys.ts";
import { capGrowth, Unrunnable } from "./binary.ts";
import { descriptorCalls } from "./descriptor_calls.ts";
import { Descriptors, FIRST_PREOPEN } from "./descriptors.ts";
import { Code, codeOf } from "./errors.ts";
import { ioCalls } from "./io_calls.ts";
import { Memory } from "./memory.ts";
import { openCall } from "./open.ts";
import { pathCalls } from "./path_calls.ts";
import type { Paths } from "./paths.ts";
import { pollCall } from "./poll.ts";
import { Right } from "./preview1.ts";
import type { Calls, Process } from "./process.ts";
import { processCalls } from "./process_calls.ts";
import { PSO_MODULE, psoCalls } from "./pso_calls.ts";
import { ReadAhead } from "./read_ahead.ts";

const WASI_MODULE = "wasi_snapshot_preview1";
const STANDARD_ERROR = 2;
const CANNOT_RUN = 126;
const TRAPPED = 128 + Signal.ABORT;

/** A folder that a program is given. */
export interface Preopen {
  /** What the program calls it. */
  name: string;
  /** Where it is, with no link in the path. */
  path: string;
}

/** A module, and all that it is given. */
export interface Launch {
  module: Uint8Array<ArrayBuffer>;
  args: string[];
  /** `NAME=value` strings. */
  environment: string[];
  preopens: Preopen[];
  paths: Paths;
}

type Imports = Record<string, Record<string, (...args: (number | bigint)[]) => number | bigint>>;

/** Runs a module, and ends the process with its status. */
export function runModule(launch: Launch): never {
  const { args, paths } = launch;
  const descriptors = new Descriptors(paths.confined);
  const process = { memory: new Memory(), descriptors, paths, readAhead: new ReadAhead() };
  launch.preopens.forEach((folder, index) => preopen(descriptors, folder, FIRST_PREOPEN + index));
  if (paths.confined) check(sys.refuseLinks());
  try {
    const module = compile(launch.module);
    const imports = makeImports(process, launch);
    checkLinks(module, imports);
    const { exports } = new WebAssembly.Instance(module, imports);
    process.memory.attach(exports.memory as WebAssembly.Memory);
    (exports._start as () => void)();
  } catch (error) {
    // The end of the process also unwinds to here. Then the write throws again, as it should.
    const unrunnable = error instanceof Unrunnable;
    const lines = unrunnable ? [error.message] : describeTrap(error);
    const message = `${printable(args[0] ?? "wasm")}: ${lines.map(printable).join("\n")}\n`;
    sys.write(STANDARD_ERROR, encodeText(message));
    sys.exit(unrunnable ? CANNOT_RUN : TRAPPED);
  }
  return sys.exit(0);
}

function preopen(descriptors: Descriptors, { name, path }: Preopen, fd: number): void {
  const opened = check(sys.open(path, Mode.READ | Mode.DIRECTORY));
  if (opened !== fd) {
    check(sys.dup(opened, fd));
    sys.close(opened);
  }
  Object.assign(descriptors.add(fd, Right.ALL, Right.ALL, 0), { path, preopen: name });
}

function compile(bytes: Uint8Array<ArrayBuffer>): WebAssembly.Module {
  const capped = capGrowth(bytes);
  try {
    return sys.hornero.compile(capped);
  } catch (error) {
    const reason = (error as Error).message.replace(/^WebAssembly\.\w+\(\): /, "");
    throw new Unrunnable(`invalid module: ${reason}`);
  }
}

function makeImports(process: Process, { args, environment }: Launch): Imports {
  /** The engine hands over 32-bit numbers as signed, but an address or a length has no sign. */
  function bind<T>(calls: Calls<T>, finish: (call: () => T) => number | bigint): Imports[string] {
    return Object.fromEntries(
      Object.entries(calls).map(([name, call]) => {
        const endsRun = name !== "fd_read";
        return [name, (...values: (number | bigint)[]) =>
          finish(() => {
            if (endsRun) process.readAhead.end();
            return call(
              ...values.map((value) => typeof value === "number" ? value >>> 0 : value) as never[],
            );
          })];
      }),
    );
  }

  const wasi = bind({
    ...processCalls(process.memory, args, environment),
    ...ioCalls(process),
    ...descriptorCalls(process),
    ...openCall(process),
    ...pathCalls(process),
    ...pollCall(process),
  }, toResult);
  if (process.paths.confined) return { [WASI_MODULE]: wasi };
  return { [WASI_MODULE]: wasi, [PSO_MODULE]: bind(psoCalls(process), (call) => call()) };
}

function toResult(call: () => void): Code {
  try {
    call();
    return Code.SUCCESS;
  } catch (error) {
    return codeOf(error);
  }
}

/** The engine would refuse a missing import too, but by its index rather than its name. */
function checkLinks(module: WebAssembly.Module, imports: Imports): void {
  for (const { module: from, name, kind } of WebAssembly.Module.imports(module)) {
    const known = Object.hasOwn(imports, from) && Object.hasOwn(imports[from]!, name);
    if (known && kind === "function") continue;
    const withheld = from === PSO_MODULE && !(from in imports);
    const reason = withheld ? "the wasm launcher withholds" : "this system does not have";
    throw new Unrunnable(`it imports the ${kind} ${from}.${name}, which ${reason}`);
  }
  const exports = WebAssembly.Module.exports(module);
  for (const [name, kind] of [["_start", "function"], ["memory", "memory"]]) {
    if (!exports.some((given) => given.name === name && given.kind === kind)) {
      throw new Unrunnable(`not a WASI program: it exports no ${kind} named ${name}`);
    }
  }
}

/** The cause, and then the module's own functions that were running. */
function describeTrap(error: unknown): string[] {
  if (!(error instanceof Error)) return ["trap: uncaught WebAssembly exception"];
  const cause = /call stack/.test(error.message) ? "stack overflow" : error.message;
  const frames = (error.stack ?? "").matchAll(/^ +at (?:(.+) \()?wasm:.*(wasm-function\[\d+\])/gm);
  return [`trap: ${cause}`, ...Array.from(frames, ([, name, index]) => `    at ${name ?? index}`)];
}
