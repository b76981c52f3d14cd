import assert from "node:assert/strict";
import { openImageFile } from "../../../hw/host/disk/image_file.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";
import { run, testWith } from "../../support/tools.ts";

function imageIn(folder, bytes = new Uint8Array(4096)) {
  Deno.writeFileSync(folder.path("a.img"), bytes);
  return folder.path("a.img");
}

Deno.test("openImageFile() moves bytes at any sector, to and from shared memory", () => {
  using folder = scratch();
  const expected = seeded(1).bytes(4096);
  const disk = openImageFile(imageIn(folder, expected), { readOnly: false });
  const shared = new Uint8Array(new SharedArrayBuffer(2048), 512, 1024);
  for (const position of [1024, 2048, 0, 3072]) {
    assert.equal(disk.read(position, shared), 1024);
    assert.deepEqual([...shared], [...expected.subarray(position, position + 1024)]);
  }
  assert.equal(disk.write(512, shared), 1024);
  expected.set(shared, 512);
  assert.deepEqual([disk.sync(), disk.flush()], [0, 0]);
  assert.deepEqual(Deno.readFileSync(folder.path("a.img")), expected);
});

Deno.test("openImageFile() refuses what is unaligned, past the end or write-protected", () => {
  using folder = scratch();
  const path = imageIn(folder);
  const ones = (length) => new Uint8Array(length).fill(1);
  const disk = openImageFile(path, { readOnly: false });
  for (const [position, length] of [[1, 512], [0, 100], [3584, 1024], [-512, 512]]) {
    assert.equal(disk.write(position, ones(length)), -Errno.EINVAL);
  }
  disk.flush();
  const reader = openImageFile(path, { readOnly: true });
  assert.equal(reader.write(0, ones(512)), -Errno.EROFS);
  assert.deepEqual(Deno.readFileSync(path), new Uint8Array(4096));
  Deno.truncateSync(path, 512);
  assert.equal(reader.read(0, ones(1024)), -Errno.EIO);
  reader.flush();
});

Deno.test("openImageFile() lets readers share the lock, and a writer hold it alone", () => {
  using folder = scratch();
  const path = imageIn(folder);
  const busy = { errno: Errno.EBUSY, message: `${path}: is in use by another machine or command` };
  const readers = [true, true].map((readOnly) => openImageFile(path, { readOnly }));
  assert.throws(() => openImageFile(path, { readOnly: false }), busy);
  readers.forEach((reader) => reader.flush());
  const writer = openImageFile(path, { readOnly: false });
  for (const readOnly of [true, false]) {
    assert.throws(() => openImageFile(path, { readOnly }), busy);
  }
  writer.flush();
});

testWith(["mkfifo"], "openImageFile() names the file and the cause, and never waits", () => {
  using folder = scratch();
  run("mkfifo", [folder.path("pipe")]);
  const open = (name) => () => openImageFile(folder.path(name), { readOnly: true });
  assert.throws(open("no\x1bne"), { errno: Errno.ENOENT, message: /no\\x1bne: No such file/ });
  assert.throws(open("."), { errno: Errno.EISDIR });
  assert.throws(open("pipe"), { errno: Errno.ESPIPE });
});

Deno.test("a closed image is free at once, even while another thread starts programs", async () => {
  using folder = scratch();
  const path = imageIn(folder);
  const starter =
    `for (let n = 0; n < 30; n++) new Deno.Command("sh", { args: ["-c", ":"] }).outputSync();
    postMessage(0);`;
  const worker = new Worker(`data:text/javascript,${encodeURIComponent(starter)}`, {
    type: "module",
  });
  let done = false;
  worker.onmessage = () => done = true;
  while (!done) {
    for (let n = 0; n < 500; n++) assert.equal(openImageFile(path, { readOnly: false }).flush(), 0);
    await new Promise((resolve) => setTimeout(resolve));
  }
  worker.terminate();
});
