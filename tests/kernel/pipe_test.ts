import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Caller } from "../../kernel/abi/char_device.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { PIPE_CAPACITY } from "../../kernel/abi/limits.ts";
import { openPipe } from "../../kernel/files/pipe.ts";
import { install } from "../support/inside.ts";
import { bootMachine } from "../support/machine.ts";
import { seeded } from "../support/random.ts";

Deno.test("a pipe delivers every byte in order, whatever the sizes of reads and writes", async () => {
  const size = fc.oneof(fc.integer({ min: 1, max: 99 }), fc.integer({ min: 30_000, max: 200_000 }));
  const sizes = fc.array(size, { minLength: 1, maxLength: 8 });
  const property = fc.asyncProperty(sizes, sizes, async (writes, reads) => {
    const [reader, writer] = openPipe();
    const sent = seeded(1).bytes(writes.reduce((sum, size) => sum + size));
    const writing = (async () => {
      for (let at = 0, i = 0; at < sent.length; at += writes[i++]) {
        assert.equal(
          await writer.write(sent.subarray(at, at + writes[i]), new Caller()),
          writes[i],
        );
      }
      writer.flush();
    })();
    const got = new Uint8Array(sent.length + 1);
    let at = 0;
    for (let i = 0, count = 1; count > 0; at += count) {
      count = await reader.read(got.subarray(at, at + reads[i++ % reads.length]), new Caller());
    }
    await writing;
    assert.deepEqual(got.subarray(0, at), sent);
  });
  await fc.assert(property, { seed: 5, numRuns: 60 });
});

Deno.test("a cancelled reader swallows nothing, and a blocked writer gets EPIPE", async () => {
  const [reader, writer] = openPipe();
  const killed = new Caller();
  const blocked = reader.read(new Uint8Array(9), killed);
  killed.cancel();
  assert.equal(await blocked, -Errno.EINTR);
  assert.equal(writer.write(new Uint8Array(PIPE_CAPACITY), new Caller()), PIPE_CAPACITY);
  assert.equal(reader.read(new Uint8Array(1), new Caller()), 1);
  const writing = writer.write(new Uint8Array(2), new Caller());
  assert.ok(writing instanceof Promise, "two bytes must wait for room for both");
  reader.flush();
  assert.equal(await writing, -Errno.EPIPE);
});

Deno.test("a large write that is cut short says how much was taken", async () => {
  const [reader, writer] = openPipe();
  const killed = new Caller();
  const writing = writer.write(new Uint8Array(PIPE_CAPACITY * 2).fill(1), killed);
  assert.equal(await reader.read(new Uint8Array(10), new Caller()), 10);
  killed.cancel();
  assert.equal(await writing, 10);
  writer.flush();
  assert.equal(await reader.read(new Uint8Array(10), new Caller()), 0);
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
