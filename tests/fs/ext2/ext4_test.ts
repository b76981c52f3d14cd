/** What ext4 adds: extents, inline data, checksums, and the features that we only read. */
import assert from "node:assert/strict";
import { ext2 } from "../../../fs/ext2/mod.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { encodeText } from "../../../kernel/abi/text.ts";
import { MemoryDisk } from "../../support/memory_disk.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";
import { run } from "../../support/tools.ts";
import { readAll, readTree, resolve } from "../../support/volumes.ts";
import { ask, assertSound, change, edited, MIB, ours, put, test, theirs } from "./e2fsprogs.ts";

const HELLO = encodeText("hello");
const BYTES = seeded(1).bytes(40_000);
const depthOf = (disk, path) => Number(ask(disk, `ex ${path}`).stdout.match(/ 0\/ (\d)/)[1]);

test("An extent tree grows and shrinks by levels, in any order of writes", () => {
  const disk = ours(4 * MIB, "ext4");
  const { free } = ext2.mount(disk).space();
  const { next } = seeded(1);
  let model = new Uint8Array(1500 * 1024);
  change(disk, (volume, root) => {
    const file = volume.create(root, "f");
    for (let i = 0; i < 900; i++) {
      const position = next(model.length - HELLO.length);
      volume.write(file, position, HELLO);
      model.set(HELLO, position);
      if (i % 100 === 0) volume.sync();
    }
    volume.truncate(file, model.length);
  });
  for (const [size, depth] of [[model.length, 2], [300_000, 1], [3000, 0]]) {
    change(disk, (volume) => volume.truncate(resolve(volume, "f"), size));
    model = model.subarray(0, size);
    assert.equal(depthOf(disk, "f"), depth);
    assert.deepEqual(ask(disk, "cat f").bytes, model);
  }
  change(disk, (volume, root) => volume.unlink(root, "f"));
  assert.equal(ext2.mount(disk).space().free, free);
});

test("A file in many pieces fills an ext4 volume to the end, and can still be cut", () => {
  const disk = ours(2 * MIB, "ext4");
  let size = 0;
  change(disk, (volume, root) => {
    const file = volume.create(root, "f");
    assert.throws(() => {
      for (;; size += 2048) volume.write(file, size, HELLO);
    }, { errno: Errno.ENOSPC });
    assert.ok(volume.space().free <= 1024);
  });
  change(disk, (volume) => volume.truncate(resolve(volume, "f"), size / 2));
});

test("Unwritten extents read as zeros, and take data in any part", () => {
  const junk = theirs("-t ext4", "4M", (tree) => Deno.writeFileSync(`${tree}/junk`, BYTES));
  const disk = edited(junk, "rm junk", "write /dev/null f", "fallocate f 0 49", "sif f size 30000");
  const model = new Uint8Array(45_005);
  change(disk, (volume) => {
    const file = resolve(volume, "f");
    assert.deepEqual(readAll(volume, file), model.subarray(0, 30_000));
    assert.equal(volume.findData(file, 0), undefined);
    for (const position of [5000, 0, 6143, 20_000, 45_000]) {
      volume.write(file, position, HELLO);
      model.set(HELLO, position);
    }
    assert.deepEqual(readAll(volume, file), model);
  });
  assert.deepEqual(ask(disk, "cat f").bytes, model);
  assert.match(ask(disk, "ex f").stdout, /Uninit/);
});

test("A file on ext4 reaches past 2 TiB", () => {
  change(theirs("-t ext4"), (volume, root) => {
    const file = volume.create(root, "huge");
    assert.equal(volume.write(file, 2 ** 42 - 1026, HELLO), 2);
    assert.throws(() => volume.write(file, 2 ** 42, HELLO), { errno: Errno.EFBIG });
  });
});

for (const journal of ["has_journal", "^has_journal"]) {
  test(`Inline files, links and folders read, and move out when they grow, with ${journal}`, () => {
    const start = theirs(`-t ext4 -O inline_data,${journal}`, "3M", (tree) => {
      Deno.mkdirSync(`${tree}/d/inner`, { recursive: true });
      for (const size of [5, 60, 100]) {
        Deno.writeFileSync(`${tree}/d/${size}`, BYTES.slice(0, size));
      }
      run("ln", ["-s", "t".repeat(80), `${tree}/link`]);
    });
    for (const path of ["d", "d/100", "link"]) {
      assert.match(ask(start, `stat ${path}`).stdout, /Flags: 0x10000000/);
    }
    const tree = readTree(ext2.mount(start));
    assert.deepEqual([tree.get("/d/100"), tree.get("/link")], [
      BYTES.slice(0, 100),
      "t".repeat(80),
    ]);
    const disk = start.clone();
    change(disk, (volume, root) => {
      const folder = resolve(volume, "d");
      assert.equal(volume.extendedAttributes(folder).size, 0);
      volume.setExtendedAttribute(resolve(volume, "d/100"), "user.a", HELLO);
      volume.rename(folder, "inner", resolve(volume, "lost+found"), "inner");
      volume.write(resolve(volume, "d/100"), 90, BYTES.subarray(90));
      volume.truncate(resolve(volume, "d/60"), 7);
      volume.replace(folder, "60", resolve(volume, "d/5"));
      volume.rename(root, "link", folder, "link");
    });
    assert.deepEqual(ask(disk, "cat d/100").bytes, BYTES);
    assert.deepEqual(ask(disk, "cat d/5").bytes, BYTES.slice(0, 7));

    change(start, (volume, root) => {
      volume.write(volume.create(root, "all"), 0, new Uint8Array(3 * MIB));
      assert.equal(volume.space().free, 0);
      volume.unlink(resolve(volume, "d"), "100");
    });
  });
}

test("A wrong checksum on any kind of record is an error, never data", () => {
  const start = ours(3 * MIB, "ext4");
  change(start, (volume, root) => {
    const file = volume.create(volume.mkdir(root, "d"), "f");
    for (let i = 0; i < 9; i++) volume.write(file, i * 2048, HELLO);
    volume.setExtendedAttribute(file, "user.a", BYTES.subarray(0, 300));
    for (let i = 0; i < 20; i++) volume.link(root, `${i}`.padStart(100), file);
  });
  const find = (request, pattern) => Number(ask(start, request).stdout.match(pattern)[1]) * 1024;
  const places = {
    superblock: 1024 + 130,
    descriptor: 2048 + 12,
    "block bitmap": find("stats", /block bitmap at (\d+)/) + 300,
    "inode bitmap": find("stats", /inode bitmap at (\d+)/) + 20,
    inode: find("imap d/f", /block (\d+)/) + 8,
    "extent tree": find("stat d/f", /ETB0\):(\d+)/) + 900,
    attributes: find("stat d/f", /ACL: (\d+)/) + 900,
    folder: find("bmap d 0", /(\d+)/) + 900,
    index: find("bmap / 0", /(\d+)/) + 41,
  };
  for (const [what, position] of Object.entries(places)) {
    const disk = start.clone();
    disk.poke(position, [disk.peek(position, 1)[0] ^ 1]);
    const checked = disk.clone();
    assert.throws(
      () => {
        const volume = ext2.mount(disk);
        readTree(volume);
        volume.extendedAttributes(resolve(volume, "d/f"));
        volume.mkdir(volume.root, "new");
      },
      { errno: Errno.EIO, message: /checksum/ },
      what,
    );
    if (what === "superblock" || what === "descriptor") continue;
    const problems = ext2.check(checked, { repair: true });
    assert.ok(problems.some((it) => /checksum/.test(it.description) && !it.mendable), what);
  }
});

test("A feature that we cannot write leaves the volume readable, and is named", () => {
  for (const feature of "bigalloc quota mmp ea_inode encrypt casefold verity".split(" ")) {
    const shape = `-t ext4 -O ${feature} ${feature === "bigalloc" ? "-b 1024 -C 4096" : "-b 4096"}`;
    const disk = theirs(shape, "9M", (tree) => Deno.writeFileSync(`${tree}/f`, BYTES));
    const notices = [];
    const volume = ext2.mount(disk, { notify: (notice) => notices.push(notice) });
    const message = new RegExp(`read but not write \\(${feature}\\)`);
    assert.match(notices.join(), message);
    assert.deepEqual(readTree(volume).get("/f"), BYTES);
    const { free, blockSize } = volume.space();
    assert.match(ask(disk, "stats -h").stdout, new RegExp(`Free blocks: +${free / blockSize}\n`));
    assert.throws(() => volume.create(volume.root, "x"), { errno: Errno.EROFS, message });
    assert.equal(disk.calls.write, 0);
  }
  const locked = ext2.mount(edited(theirs("-t ext4 -O encrypt"), "sif lost+found flags 0x80800"));
  assert.throws(() => readTree(locked), { errno: Errno.EACCES, message: /encrypt/ });
});

test("Groups that are not initialised come into use, whatever their tables held", () => {
  for (const features of ["metadata_csum", "^metadata_csum,uninit_bg,^has_journal"]) {
    using folder = scratch();
    Deno.writeFileSync(folder.path("i"), seeded(1).bytes(4 * MIB));
    const options = `-qF -t ext4 -O ${features} -g 512 -N 256 -E nodiscard,lazy_itable_init=1`;
    run("mke2fs", [...options.split(" "), folder.path("i")]);
    const disk = MemoryDisk.load(folder.path("i"));
    assert.match(ask(disk, "stats").stdout, /Block not init/);
    assertSound(disk);
    change(disk, (volume, root) => {
      for (let i = 0; i < 230; i++) put(volume, root, `${i}`, BYTES.subarray(0, 7000));
    });
  }
});
