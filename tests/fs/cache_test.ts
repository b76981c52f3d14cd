import assert from "node:assert/strict";
import { BlockCache } from "../../fs/cache.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { MemoryDisk } from "../support/memory_disk.ts";
import { seeded } from "../support/random.ts";

const BLOCK = 1024;

function setUp(blocks = 256, capacity = undefined) {
  const disk = new MemoryDisk(blocks * BLOCK);
  disk.log = [];
  return { disk, cache: new BlockCache(disk, BLOCK, capacity) };
}

/** The log, with each write as "first block + count". */
function summary(disk) {
  return disk.log.map((write) =>
    write === "sync" ? write : `${write.position / BLOCK}+${write.bytes.length / BLOCK}`
  );
}

Deno.test("BlockCache.flush() writes stage by stage, in long runs, with a sync after each", () => {
  const { disk, cache } = setUp();
  for (const [block, stage] of [[1, 2], [9, 0], [8, 0], [10, 1], [7, 0], [20, 0]]) {
    cache.create(block, stage);
  }
  assert.deepEqual([disk.log, cache.unsynced], [[], true]);
  cache.flush();
  cache.flush();
  assert.deepEqual(summary(disk), ["7+3", "20+1", "sync", "10+1", "sync", "1+1", "sync"]);
  assert.equal(cache.unsynced, false);
});

Deno.test("BlockCache.modify() never lets a change out before its stage", () => {
  const { disk, cache } = setUp();
  cache.modify(3, 0)[0] = 1;
  cache.modify(3, 2)[1] = 2;
  cache.modify(3, 1)[2] = 3;
  cache.flush();
  const starts = disk.log.filter((write) => write.bytes).map(({ bytes }) => [...bytes.slice(0, 3)]);
  assert.deepEqual(starts, [[1, 0, 0], [1, 2, 3]]);
});

Deno.test("BlockCache hands large data to the device in the caller's own buffer", () => {
  const { disk, cache } = setUp();
  const bytes = seeded(1).bytes(100 * BLOCK);
  const seen = [];
  for (const call of ["read", "write"]) {
    const real = disk[call].bind(disk);
    disk[call] = (position, part) => (seen.push([part.buffer, part.length]), real(position, part));
  }
  cache.writeData(BLOCK, bytes, true);
  cache.readData(BLOCK, bytes);
  assert.deepEqual(seen.map(([buffer, n]) => buffer === bytes.buffer && n), [102400, 102400]);
  cache.create(0, 1);
  cache.flush();
  assert.deepEqual(summary(disk), ["1+100", "sync", "0+1", "sync"]);
});

Deno.test("BlockCache reads ahead, but not into a failure", () => {
  const { disk, cache } = setUp();
  for (let block = 0; block < 100; block++) cache.read(block);
  assert.equal(disk.calls.read, 2);
  disk.fail = (_, position, length) => position + length > 201 * BLOCK ? Errno.EIO : 0;
  cache.read(200);
  assert.throws(() => cache.read(201), { errno: Errno.EIO });
});

Deno.test("BlockCache gives EIO past the end of its device", () => {
  const { cache } = setUp();
  assert.throws(() => cache.read(256), { errno: Errno.EIO });
  assert.throws(() => cache.create(256, 0), { errno: Errno.EIO });
  assert.throws(() => cache.readData(200 * BLOCK, new Uint8Array(57 * BLOCK)), {
    errno: Errno.EIO,
  });
});

Deno.test("BlockCache.flush() stops at a failure, and keeps what it could not sync", () => {
  const { disk, cache } = setUp();
  cache.create(1, 0);
  cache.create(2, 1);
  disk.fail = (call) => call === "sync" ? Errno.ENOSPC : 0;
  assert.throws(() => cache.flush(), { errno: Errno.ENOSPC });
  disk.fail = undefined;
  cache.flush();
  assert.deepEqual(summary(disk), ["1+1", "1+1", "sync", "2+1", "sync"]);
});

Deno.test("BlockCache.spill() writes data early, and asks for a flush for the rest", () => {
  const { disk, cache } = setUp(256, 16 * BLOCK);
  for (let block = 0; block < 8; block++) cache.create(block, 0);
  assert.deepEqual([cache.spill(), summary(disk), cache.unsynced], [false, ["0+8"], true]);
  for (let block = 10; block < 18; block++) cache.create(block, 1);
  assert.deepEqual([cache.spill(), summary(disk)], [true, ["0+8"]]);
});

Deno.test("BlockCache.writeData() pads fresh blocks with zeros, past any amount of small writes", () => {
  const { disk, cache } = setUp(3000);
  disk.poke(0, new Uint8Array(disk.size).fill(9));
  const expected = new Uint8Array(disk.size);
  for (let block = 0; block < 3000; block++) {
    expected[block * BLOCK + block % BLOCK] = 1;
    cache.writeData(block * BLOCK + block % BLOCK, Uint8Array.of(1), true);
    if (block > 1500) assert.equal(cache.spill(), false);
  }
  cache.flush();
  assert.deepEqual(disk.peek(), expected);
});

Deno.test("BlockCache forgets clean blocks past its capacity", () => {
  const { disk, cache } = setUp(1024, 64 * BLOCK);
  for (let block = 0; block < 1024; block++) cache.read(block);
  const before = disk.calls.read;
  cache.read(900);
  assert.equal(disk.calls.read, before + 1);
});

Deno.test("BlockCache reads what was written, whatever the sizes and the order", () => {
  const { disk, cache } = setUp(256, 32 * BLOCK);
  const { next, bytes } = seeded(2);
  const model = new Uint8Array(disk.size);
  for (let i = 0; i < 4000; i++) {
    const part = bytes(next(next(4) ? 3 * BLOCK : 80 * BLOCK));
    const position = next(model.length - part.length);
    if (next(8) === 0) {
      const [block, byte] = [next(256), next(256)];
      assert.deepEqual(cache.read(block), model.subarray(block * BLOCK, (block + 1) * BLOCK));
      cache.modify(block, 0)[7] = model[block * BLOCK + 7] = byte;
    } else if (next(2)) {
      cache.writeData(position, part, false);
      model.set(part, position);
    } else {
      cache.readData(position, part);
      assert.deepEqual(part, model.subarray(position, position + part.length));
    }
    if (cache.spill() || next(500) === 0) cache.flush();
  }
  cache.flush();
  assert.deepEqual(disk.peek(), model);
});
