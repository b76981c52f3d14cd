/**
 * `/disk/lib/wasi.pso`: what the loader starts when `run` is given WebAssembly.
 *
 * The module is an ordinary process. It has the whole tree, the environment and the `pso_*` calls.
 */
import { FileKind, makeStat } from "../../kernel/abi/stat.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import * as sys from "../lib/sys.ts";
import { runModule } from "./runtime.ts";
import { wholeTree } from "./whole_tree.ts";

const { module, args, environment } = sys.hornero;
if (module === undefined) {
  sys.write(2, encodeText("wasi.pso is started by the system: run a .wasm file by its own name\n"));
  sys.exit(2);
}

// If the working folder has been removed, absolute paths must still work.
const here = { path: "/" };
const stat = makeStat();
if (sys.stat(".", stat) === 0 && stat.kind === FileKind.DIRECTORY) sys.realpath(".", here);

runModule({
  module,
  args,
  environment,
  // wasi-libc takes both names to mean the same, and uses the last. Some other libraries take the
  // first folder for the working one.
  preopens: [{ name: ".", path: here.path }, { name: "/", path: "/" }],
  paths: wholeTree(here.path, args.slice(1)),
});
