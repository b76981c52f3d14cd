/** One WebAssembly module in a machine and under `node:wasi`. It times itself, from `main` on. */
import assert from "node:assert/strict";
import { C_TOOLS, compile, underNode } from "../../support/wasm.ts";
import { here, numbers } from "../commands.ts";
import { MIB } from "../workshop.ts";

const ROUNDS = 50;
/** Larger than the block cache, so every read goes through the driver. */
const FILE_SIZE = 64 * MIB;
const PASSES = 4;

const COMMON = { peer: "`node:wasi`", unit: "ms", tools: [...C_TOOLS, "node"] };

/** The sides for a module that prints its time and a result, on which all its runs must agree. */
function sides(shop, machine, name, args, expected) {
  const module = compile(here("programs", `${name}.c`), shop.path(`${name}.wasm`));
  const sample = (output) => {
    const [ms, result] = numbers(output);
    assert.equal(result, expected ??= result);
    return ms;
  };
  const line = `wasm --dir /disk/home::/ /host/${name}.wasm ${args.join(" ")}`;
  return {
    ours: async () => sample(await machine.output(line)),
    peer() {
      const { code, stdout, stderr } = underNode(shop.folder, module, ...args);
      assert.equal(code, 0, stderr);
      return sample(stdout);
    },
  };
}

export const WASI_ROWS = [
  {
    name: "wasi-compute",
    work: "Sieve primes and multiply matrices in WebAssembly",
    target: 1.1,
    runs: 11,
    ...COMMON,
    prepare: async (shop) => sides(shop, await shop.machine(), "compute", [`${ROUNDS}`]),
  },
  {
    name: "wasi-read",
    work: "Read 256 MiB in WebAssembly, 64 KiB at a time",
    target: 3,
    ...COMMON,
    async prepare(shop) {
      await shop.randomFile("data", FILE_SIZE);
      const machine = await shop.machine();
      await machine.output("cp /host/data /disk/home && sync");
      return sides(shop, machine, "read_loop", ["/data", `${PASSES}`], FILE_SIZE * PASSES);
    },
  },
];
