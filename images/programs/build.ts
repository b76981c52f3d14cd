/** Makes a `.pso` file from a TypeScript, JavaScript or WebAssembly source. */
import { dirname, extname, resolve } from "node:path";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { onHost } from "../../kernel/abi/host_error.ts";
import { MAX_PROGRAM } from "../../kernel/abi/limits.ts";
import { encodePso, HEADER_SIZE, isWebAssembly, PayloadKind } from "../../kernel/abi/pso.ts";
import { printable } from "../../kernel/abi/text.ts";

/** What the bundler is asked to do. */
export interface BundleRequest {
  /** The absolute path of each program's main module. */
  sources: string[];
  /** The folder from which a script's modules are named. */
  base: string;
  /** Whether the programs get `console`, `TextEncoder` and the rest of `userland/lib/globals.ts`. */
  globals: boolean;
}

/** One program's script, and the stamp of each file that went into it. */
export interface Bundle {
  script: Uint8Array;
  inputs: Record<string, string>;
}

/** A bundle for each source, or the first error. */
export type BundleReply = Bundle[] | string;

const SCRIPT_EXTENSIONS = [".ts", ".mts", ".js", ".mjs"];

/** The `.pso` file for a source on the host. Throws a `SystemError` that says where it is wrong. */
export async function buildProgram(source: string): Promise<Uint8Array> {
  const path = resolve(source);
  const { isFile, size } = onHost(source, () => Deno.statSync(path));
  if (!isFile) throw refusal(`${source}: is not a file`);
  if (size + HEADER_SIZE > MAX_PROGRAM) {
    throw refusal(`${source}: is larger than the ${MAX_PROGRAM / 2 ** 20} MiB of a program`);
  }
  if (SCRIPT_EXTENSIONS.includes(extname(path).toLowerCase())) {
    const [made] = await bundle({ sources: [path], base: dirname(path), globals: true });
    return encodePso({ kind: PayloadKind.JAVASCRIPT, payload: made!.script });
  }
  const payload = onHost(source, () => Deno.readFileSync(path));
  if (!isWebAssembly(payload)) {
    throw refusal(`${source}: is not TypeScript (.ts), JavaScript (.js) or WebAssembly`);
  }
  await WebAssembly.compile(payload).catch((error: Error) => {
    throw refusal(`${source}: is not a valid module: ${error.message.replace(/^.*?\(\): /, "")}`);
  });
  return encodePso({ kind: PayloadKind.WEBASSEMBLY, payload });
}

/** Bundles several programs at once, so that the modules that they share are parsed once. */
export async function bundle(request: BundleRequest): Promise<Bundle[]> {
  const worker = new Worker(new URL("./bundler.ts", import.meta.url), { type: "module" });
  const reply = await new Promise<BundleReply>((resolve, reject) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = (event) => {
      event.preventDefault();
      reject(refusal(`Cannot run the compiler: ${event.message.split("\n")[0]}`));
    };
    worker.postMessage(request);
  }).finally(() => worker.terminate());
  if (typeof reply === "string") throw refusal(reply);
  return reply;
}

function refusal(message: string): SystemError {
  return new SystemError(Errno.ENOEXEC, printable(message));
}
