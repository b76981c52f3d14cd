/** Makes a `.pso` file from a TypeScript, JavaScript or WebAssembly source. */
import { dirname, extname, resolve } from "node:path";
import { Errno } from "../../kernel/abi/errno.ts";
import { onHost, PathError } from "../../host/errors.ts";
import { MAX_PROGRAM } from "../../kernel/abi/limits.ts";
import { encodePso, HEADER_SIZE, isWebAssembly, PayloadKind } from "../../kernel/abi/pso.ts";
import { bundle } from "./bundler.ts";

const SCRIPT_EXTENSIONS = [".ts", ".mts", ".js", ".mjs"];

/** The `.pso` file for a source on the host. Throws a `SystemError` that says where it is wrong. */
export async function buildProgram(source: string): Promise<Uint8Array> {
  const path = resolve(source);
  const refusal = (cause: string) => new PathError(source, Errno.ENOEXEC, cause);
  const { isFile, size } = onHost(source, () => Deno.statSync(path));
  if (!isFile) throw refusal(`is not a file`);
  if (size + HEADER_SIZE > MAX_PROGRAM) {
    throw refusal(`is larger than the ${MAX_PROGRAM / 2 ** 20} MiB of a program`);
  }
  if (SCRIPT_EXTENSIONS.includes(extname(path).toLowerCase())) {
    const [made] = await bundle({ sources: [path], base: dirname(path), globals: true });
    return encodePso({ kind: PayloadKind.JAVASCRIPT, payload: made!.script });
  }
  const payload = onHost(source, () => Deno.readFileSync(path));
  if (!isWebAssembly(payload)) {
    throw refusal(`is not TypeScript (.ts), JavaScript (.js) or WebAssembly`);
  }
  await WebAssembly.compile(payload).catch((error: Error) => {
    throw refusal(`is not a valid module: ${error.message.replace(/^.*?\(\): /, "")}`);
  });
  return encodePso({ kind: PayloadKind.WEBASSEMBLY, payload });
}
