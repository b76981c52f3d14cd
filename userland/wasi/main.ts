/**
 * `/disk/lib/wasi.pso`: what the loader starts when `run` is given WebAssembly.
 *
 * The module is an ordinary process. It has the whole tree, the environment and the `pso_*` calls.
 */
import { encodeText } from "../../kernel/abi/text.ts";
import * as sys from "../lib/sys.ts";
import { ordinaryLaunch, runModule } from "./runtime.ts";
import { WholeTree } from "./whole_tree.ts";

const { module, args } = sys.hornero;
if (module === undefined) {
  sys.write(2, encodeText("wasi.pso is started by the system: run a .wasm file by its own name\n"));
  sys.exit(2);
}

runModule(module, ordinaryLaunch(args, (here) => new WholeTree(here, args)));
