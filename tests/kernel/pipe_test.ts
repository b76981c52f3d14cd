import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Errno } from "../../kernel/abi/errno.ts";
import { MAX_PIPES, PIPE_CAPACITY } from "../../kernel/abi/limits.ts";
import { inside, install } from "../support/inside.ts";
import { bootMachine } from "../support/machine.ts";
import { seeded } from "../support/random.ts";

/** Copies its input to its output, in reads or in writes of the sizes in its arguments. */
function relay({ sys, args }) {
  const sizes = args.slice(1).map(Number);
  for (let i = 0;; i++) {
    const bytes = new Uint8Array(sizes[i % sizes.length]);
    const count = sys.read(0, bytes);
    if (count <= 0 || sys.write(1, bytes.subarray(0, count)) !== count) sys.exit(-count);
  }
}

Deno.test("a pipe delivers every byte in order, whatever the sizes of reads and writes", async () => {
  await using machine = await bootMachine();
  const program = await install(machine, relay);
  const input = seeded(1).bytes(700_000);
  await machine.output("cat > sent", { input });
  const size = fc.oneof(
    fc.integer({ min: 20, max: 99 }),
    fc.integer({ min: 30_000, max: 200_000 }),
  );
  const sizes = fc.array(size, { minLength: 2, maxLength: 8 }).map((it) => it.join(" "));
  const property = fc.asyncProperty(sizes, sizes, async (writes, reads) => {
    const { bytes } = await machine.run(`${program} ${writes} < sent | ${program} ${reads}`);
    assert.deepEqual(bytes, input);
  });
  await fc.assert(property, { seed: 5, numRuns: 20 });
});

Deno.test("a full pipe blocks a writer, and a signal or a lost reader frees it", async () => {
  await using machine = await bootMachine();
  const results = await inside(machine, ({ sys, Signal }, capacity) => {
    const ends = [];
    sys.pipe(ends);
    const read = (size) => sys.read(ends[0], new Uint8Array(size));
    const write = (size) => sys.write(ends[1], new Uint8Array(size));
    // With a caught signal left untaken, a call that would block says so.
    sys.catchSignals(Signal.INTERRUPT);
    sys.kill(sys.getpid(), Signal.INTERRUPT);
    const found = [read(9), write(capacity), read(1), write(2), read(9), write(2 * capacity)];
    sys.catchSignals();
    sys.close(ends[0]);
    return [...found, write(1)];
  }, PIPE_CAPACITY);
  assert.deepEqual(results, [-Errno.EINTR, PIPE_CAPACITY, 1, -Errno.EINTR, 9, 10, -Errno.EPIPE]);
});

Deno.test("a reader that is killed swallows nothing that is written after", async () => {
  await using machine = await bootMachine();
  const left = await inside(machine, ({ sys, readText, Signal }) => {
    const ends = [];
    sys.pipe(ends);
    return Array.from({ length: 20 }, () => {
      const pid = sys.run("/disk/bin/cat.pso", { descriptors: [ends[0], 1, 2] });
      while (!new RegExp(`^${pid} .* waiting `, "m").test(readText("/proc/processes"))) {
        sys.sleep(1);
      }
      sys.kill(pid, Signal.KILL);
      sys.write(ends[1], new Uint8Array(3));
      sys.wait(pid);
      return sys.read(ends[0], new Uint8Array(9));
    });
  });
  assert.deepEqual(new Set(left), new Set([3]));
});

Deno.test("pipes are used again, so making more than the machine has room for works", async () => {
  await using machine = await bootMachine();
  const failures = await inside(machine, ({ sys }, count) => {
    let failures = 0;
    for (const ends = []; count-- > 0; ends.forEach(sys.close)) failures += sys.pipe(ends);
    return failures;
  }, MAX_PIPES + 10);
  assert.equal(failures, 0);
});

Deno.test("small writes to one pipe from several processes stay whole", async () => {
  await using machine = await bootMachine();
  const writer = await install(machine, ({ sys, args, encodeText }) => {
    const line = encodeText(`${args[1].repeat(5000)}\n`);
    for (let i = 0; i < 100; i++) sys.write(1, line);
  });
  const output = await machine.output(`{ for c in a b c d; do ${writer} $c & done; wait; } | cat`);
  const lines = output.trimEnd().split("\n");
  assert.equal(lines.length, 400);
  assert.deepEqual([...new Set(lines)].sort(), [..."abcd"].map((letter) => letter.repeat(5000)));
});
