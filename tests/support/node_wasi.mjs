/** `node node_wasi.mjs FOLDER FILE [ARG]...` runs FILE under node:wasi, with FOLDER as `/`. */
import { readFileSync } from "node:fs";
import process from "node:process";
import { WASI } from "node:wasi";

const [folder, ...args] = process.argv.slice(2);
const wasi = new WASI({ version: "preview1", args, preopens: { "/": folder }, returnOnExit: true });
const module = new WebAssembly.Module(readFileSync(args[0]));
process.exitCode = wasi.start(new WebAssembly.Instance(module, wasi.getImportObject()));
