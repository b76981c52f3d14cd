/** Modules that no compiler makes, put together here a section at a time. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { MAX_MEMORY } from "../../../kernel/abi/limits.ts";
import { capGrowth, Unrunnable } from "../../../userland/wasi/binary.ts";
import { bootMachine } from "../../support/machine.ts";
import { scratch } from "../../support/scratch.ts";

const MAX_PAGES = MAX_MEMORY / 65536;
const FUNCREF = 0x70;
const Op = { CALL: 0x10, END: 0x0b };

const leb = (value) => value < 128 ? [value] : [value & 127 | 128, ...leb(value >>> 7)];
const sized = (bytes) => [...leb(bytes.length), ...bytes];
const name = (text) => sized([...new TextEncoder().encode(text)]);
const section = (id, items) => [id, ...sized([items.length, ...items.flat()])];

/** A module with one function, exported as `entry`. */
function assemble(
  { imports = [], tables = [[FUNCREF, 0, 1]], memories = [[0, 1]], code = [], entry = "_start" } =
    {},
) {
  return Uint8Array.from([
    [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(1, [[0x60, 0, 0]]),
    section(2, imports.map(([from, field]) => [...name(from), ...name(field), 0, 0])),
    section(3, [[0]]),
    section(4, tables),
    section(5, memories),
    section(7, [[...name(entry), 0, imports.length], [...name("memory"), 2, 0], [
      ...name("table"),
      1,
      0,
    ]]),
    section(10, [sized([0, ...code, Op.END])]),
  ].flat());
}

Deno.test("capGrowth() leaves a memory the smaller of its own maximum and the system's", () => {
  const cases = [[[0, 1], MAX_PAGES], [[1, 1, ...leb(65536)], MAX_PAGES], [
    [1, 1, 0x85, 0x80, 0],
    5,
  ]];
  for (const [declared, pages] of cases) {
    const module = new WebAssembly.Module(capGrowth(assemble({ memories: [declared] })));
    const { memory } = new WebAssembly.Instance(module).exports;
    memory.grow(pages - 1);
    assert.throws(() => memory.grow(1), RangeError);
  }
});

Deno.test("capGrowth() caps a table", () => {
  const { table } = new WebAssembly.Instance(new WebAssembly.Module(capGrowth(assemble()))).exports;
  table.grow(1000);
  assert.throws(() => table.grow(1_000_000), RangeError);
});

Deno.test("capGrowth() refuses or caps a module with any byte changed", () => {
  const sound = assemble();
  const change = fc.tuple(fc.integer({ min: 4, max: sound.length - 1 }), fc.nat(255));
  const property = fc.property(change, ([at, byte]) => {
    try {
      const module = new WebAssembly.Module(capGrowth(sound.with(at, byte)));
      const { memory } = new WebAssembly.Instance(module).exports;
      if (memory) assert.throws(() => memory.grow(MAX_PAGES + 1), RangeError);
    } catch (error) {
      if (!(error instanceof Unrunnable || error instanceof WebAssembly.CompileError)) throw error;
    }
  });
  fc.assert(property, { seed: 6, numRuns: 1000 });
});

Deno.test("run() of a module that cannot run gives one line with the cause", async () => {
  const cases = [
    [assemble().subarray(0, 12), 126, /invalid module: it is cut short/],
    [assemble().subarray(0, 4), 126, /invalid module: /],
    [assemble({ code: [0xff] }), 126, /invalid module: .*opcode/i],
    [Uint8Array.of(0, 0x61, 0x73, 0x6d, 13, 0, 1, 0), 126, /component/],
    [assemble({ imports: [["env", "fork\x1b"]] }), 126, /imports the function env\.fork\\x1b, /],
    [assemble({ imports: [["wasi_snapshot_preview1", "toString"]] }), 126, /does not have/],
    [assemble({ entry: "_initialize" }), 126, /exports no function named _start/],
    [assemble({ memories: [[0, ...leb(MAX_PAGES + 1)]] }), 126, /needs 513 MiB .* limit is 512/],
    [assemble({ memories: [[0, 1], [0, 1]] }), 126, /2 memories/],
    [assemble({ memories: [[4, 1]] }), 126, /not a 32-bit/],
    [assemble({ tables: [[FUNCREF, 0, ...leb(9_000_000)]] }), 126, /needs 9000000 table entries/],
    [assemble({ tables: Array(9).fill([FUNCREF, 0, 1]) }), 126, /9 tables/],
    [assemble({ code: [Op.CALL, 0] }), 134, /trap: stack overflow$/],
  ];
  using folder = scratch();
  cases.forEach(([bytes], index) => Deno.writeFileSync(folder.path(`${index}.wasm`), bytes));
  await using machine = await bootMachine({ share: folder.root });
  for (const [index, [, expected, cause]] of cases.entries()) {
    const { status, stderr } = await machine.run(`/host/${index}.wasm`);
    const [first, ...rest] = stderr.trimEnd().split("\n");
    assert.match(first, cause);
    assert.deepEqual(rest.filter((line) => !line.startsWith("    at ")), []);
    assert.equal(status, expected, stderr);
  }
});
