/** `wasm`: runs a WASI program that gets only the folders and variables that are named. */
import { Errno } from "../../kernel/abi/errno.ts";
import { decodeProgram, PayloadKind } from "../../kernel/abi/pso.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { Failure, FileError, UsageError } from "../lib/program/errors.ts";
import { readFile, realPath, stat } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";
import { Confined } from "../wasi/confined.ts";
import type { Preopen } from "../wasi/process.ts";
import { runModule } from "../wasi/runtime.ts";

/** As `env` has it, so that the launcher's failure differs from most of a program's own. */
const LAUNCHER_FAILED = 125;

main(() => {
  const { given, operands } = parseArguments({
    summary: "Run a WebAssembly program with only the folders and variables named",
    operands: "FILE [ARG]...",
    count: [1],
    optionsFirst: true,
    options: {
      dir: ["=PATH[::AS]", "give it the folder PATH, under the name AS; may be repeated"],
      env: ["=VARIABLE", "give it NAME=VALUE, or the present value of NAME; may be repeated"],
    },
    notes: "Example: wasm --dir /disk/etc::/ wc.wasm motd",
  });
  const valuesOf = (option: string) => given.flatMap(([key, value]) => key === option ? value : []);
  const variables = new Map(valuesOf("env").flatMap(toVariable));
  const preopens = valuesOf("dir").map(toPreopen);
  runModule(readModule(operands[0]!), {
    preopens,
    environment: [...variables].map((pair) => pair.join("=")),
    args: operands,
    paths: new Confined(),
    exit: sys.exit,
  });
}, LAUNCHER_FAILED);

function toPreopen(option: string): Preopen {
  const [path = "", name = path] = option.split(/::(.*)/s);
  if (path === "" || name === "") throw new UsageError(`--dir '${option}' is not PATH or PATH::AS`);
  if (stat(path).kind !== FileKind.DIRECTORY) throw new FileError(Errno.ENOTDIR, path);
  return { name, path: realPath(path) };
}

/** A name alone hands on the launcher's own variable, if it has one. */
function toVariable(option: string): [string, string][] {
  const [name = "", value = sys.environment.get(name)] = option.split(/=(.*)/s);
  if (name === "") throw new UsageError(`--env '${option}' has no name`);
  return value === undefined ? [] : [[name, value]];
}

function readModule(path: string): Uint8Array<ArrayBuffer> {
  const program = decodeProgram(readFile(path));
  if (typeof program === "string") throw new Failure(`${path}: ${program}`);
  if (program.kind !== PayloadKind.WEBASSEMBLY) throw new Failure(`${path}: not WebAssembly`);
  return program.payload as Uint8Array<ArrayBuffer>;
}
