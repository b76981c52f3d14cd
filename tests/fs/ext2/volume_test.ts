/** What ext2 can hold and what it refuses, with e2fsprogs as the judge. */
import assert from "node:assert/strict";
import { ext2 } from "../../../fs/ext2/mod.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { encodeText } from "../../../kernel/abi/text.ts";
import { MemoryDisk } from "../../support/memory_disk.ts";
import { seeded } from "../../support/random.ts";
import { readAll, resolve } from "../../support/volumes.ts";
import { ask, change, edited, indexed, MIB, ours, put, test, theirs } from "./e2fsprogs.ts";

const HELLO = encodeText("hello");
/** With 1 KiB blocks: direct, single, double and triple indirect, and past 4 GiB. */
const FAR_APART = [0, 20_000, 2 * MIB, 100 * MIB, 5000 * MIB];

function readAt(volume, file, position, length) {
  const into = new Uint8Array(length).fill(0xff);
  return into.subarray(0, volume.read(file, position, into));
}

const namesIn = (volume, folder) => [...volume.list(folder, 0)].map(({ name }) => name);

test("Volume.read() finds a sparse file's pieces at every level, and zeros between [R22]", () => {
  const disk = theirs("-b 1024", "2M", (tree) => {
    using file = Deno.openSync(`${tree}/sparse`, { write: true, create: true });
    for (const position of FAR_APART) {
      file.seekSync(position, Deno.SeekMode.Start);
      file.writeSync(HELLO);
    }
  });
  const volume = ext2.mount(disk);
  const file = resolve(volume, "/sparse");
  assert.equal(volume.stat(file).size, FAR_APART.at(-1) + HELLO.length);
  for (const position of FAR_APART) assert.deepEqual(readAt(volume, file, position, 5), HELLO);
  assert.deepEqual(readAt(volume, file, 3 * MIB, MIB), new Uint8Array(MIB));
});

test("Volume.write() leaves holes as holes, and truncate() frees every level [R22, R23]", () => {
  const disk = theirs("-b 1024 -O ^large_file,^resize_inode");
  const { free } = ext2.mount(disk).space();
  change(disk, (volume, root) => {
    const file = volume.create(root, "sparse");
    for (const position of FAR_APART) volume.write(file, position, HELLO);
    assert.equal(volume.stat(file).allocated, 13 * 1024);
  });
  for (const position of FAR_APART) {
    const block = Number(ask(disk, `bmap sparse ${Math.floor(position / 1024)}`).stdout);
    assert.deepEqual(disk.peek(block * 1024 + position % 1024, 5), HELLO);
  }
  for (const position of FAR_APART.toReversed()) {
    change(disk, (volume) => {
      const file = resolve(volume, "/sparse");
      volume.truncate(file, position + 2);
      volume.truncate(file, position + 4);
      assert.deepEqual(readAt(volume, file, position, 9), encodeText("he\0\0"));
    });
  }
  assert.equal(ext2.mount(disk).space().free, free - 1024);
});

test("Volume.write() stops at the largest size, and then gives EFBIG", () => {
  const revision0 = edited(theirs("-O none -I 128"), "ssv rev_level 0");
  const limits = [[ours(), 17_247_252_480], [ours(64 * MIB), 2 ** 41 - 2 ** 32]];
  for (const [disk, limit] of [...limits, [revision0, 2 ** 31 - 1]]) {
    change(disk, (volume, root) => {
      const file = volume.create(root, "huge");
      assert.equal(volume.write(file, limit - 2, HELLO), 2);
      assert.throws(() => volume.write(file, limit, HELLO), { errno: Errno.EFBIG });
      assert.throws(() => volume.truncate(file, limit + 1), { errno: Errno.EFBIG });
    });
  }
});

test("Symbolic links of 59 and 60 bytes, and hard links, agree with debugfs", () => {
  const targets = [1, 59, 60, 1023].map((size) => "t".repeat(size));
  const disk = edited(theirs(), ...targets.map((t) => `symlink theirs${t.length} ${t}`));
  change(disk, (volume, root) => {
    for (const target of targets) {
      assert.equal(volume.readlink(resolve(volume, `theirs${target.length}`)), target);
      volume.unlink(root, `theirs${target.length}`);
      const { allocated } = volume.stat(volume.symlink(root, `ours${target.length}`, target));
      assert.equal(allocated, target.length < 60 ? 0 : 1024);
    }
    assert.throws(() => volume.symlink(root, "x", "t".repeat(1024)), { errno: Errno.ENAMETOOLONG });
    volume.link(root, "second", put(volume, root, "first", HELLO));
    assert.throws(() => volume.link(root, "x", root), { errno: Errno.EPERM });
  });
  assert.match(ask(disk, "stat ours59").stdout, /Fast link dest: "t{59}"/);
  assert.equal(ask(disk, "cat ours60").stdout, targets[2]);
  assert.match(ask(disk, "stat second").stdout, /Links: 2/);
});

test("An indexed folder reads, and loses its index before it is written", () => {
  const names = Array.from({ length: 200 }, (_, i) => `a file with the number ${i}`);
  const disk = indexed(theirs("", "2M", (tree) => {
    Deno.mkdirSync(`${tree}/big`);
    for (const name of names) Deno.writeTextFileSync(`${tree}/big/${name}`, "");
  }));
  assert.match(ask(disk, "stat big").stdout, /Flags: 0x1000/);
  const changes = [
    (volume, big) => volume.unlink(big, names[7]),
    (volume, big) => volume.create(big, "new"),
    (volume, big) => volume.rename(big, names[1], big, names[2]),
    (volume) => volume.rename(volume.root, "big", resolve(volume, "/lost+found"), "big"),
  ];
  for (const edit of changes) {
    change(disk.clone(), (volume) => {
      const big = resolve(volume, "/big");
      assert.deepEqual(namesIn(volume, big).sort(), names.toSorted());
      edit(volume, big);
    });
  }
});

test("Devices and pipes are listed and removed, and attributes are freed with their file", () => {
  const disk = edited(
    theirs("-I 128"),
    ...["mknod tty c 4 1", "mknod disk b 8 0", "mknod pipe p", "write /dev/null file"],
    ...["symlink link target", "ea_set file user.a b", "ea_set link user.a b"],
  );
  change(disk, (volume, root) => {
    const { CHAR_DEVICE, BLOCK_DEVICE, PIPE, FILE, SYMLINK } = FileKind;
    const entries = [...volume.list(root, 0)].slice(1);
    assert.deepEqual(entries.map((e) => e.kind), [CHAR_DEVICE, BLOCK_DEVICE, PIPE, FILE, SYMLINK]);
    assert.equal(volume.readlink(resolve(volume, "link")), "target");
    assert.throws(() => volume.write(entries[0].inode, 0, HELLO), { errno: Errno.EINVAL });
    const { free } = volume.space();
    for (const { name } of entries) volume.unlink(root, name);
    assert.equal(volume.space().free, free + 2 * 1024);
  });
});

test("A block of attributes that two files share outlives the first", () => {
  let disk = edited(
    theirs("-I 128"),
    "write /dev/null a",
    "write /dev/null b",
    "ea_set a user.a b",
  );
  const block = Number(ask(disk, "stat a").stdout.match(/File ACL: (\d+)/)[1]);
  disk = edited(disk, `sif b file_acl ${block}`, "sif b blocks 2");
  disk.poke(block * 1024 + 4, [2]);
  for (const name of ["a", "b"]) change(disk, (volume, root) => volume.unlink(root, name));
});

test("Times keep their nanoseconds, before 1970 and after 2038, where the inode has room", () => {
  const [accessed, modified] = [-1_500_000_001n, 5_000_000_000_123_456_789n];
  const cases = [[ours(), accessed, modified], [theirs("-I 128"), -2n, 2n ** 31n - 1n]];
  for (const [disk, ...expected] of cases) {
    change(disk, (volume, root) => {
      volume.setAttributes(volume.create(root, "f"), { accessed, modified, mode: 0o4711 });
    });
    const volume = ext2.mount(disk);
    const stat = volume.stat(resolve(volume, "f"));
    const unit = disk === cases[0][0] ? 1n : 10n ** 9n;
    assert.deepEqual([stat.accessed, stat.modified], expected.map((time) => time * unit));
    assert.deepEqual([stat.kind, stat.mode], [FileKind.FILE, 0o4711]);
  }
  assert.match(ask(cases[0][0], "stat f").stdout, /mtime: 0x2a05f200:1d6f3455 -- .* 2128/);
});

test("Names are any bytes up to 255, and a longer one is refused", () => {
  const names = ["x".repeat(255), "\udcff raw", "line\nbreak", "é", "e\u0301", "CASE", "case"];
  const disk = ours();
  change(disk, (volume, root) => {
    for (const name of names) volume.create(root, name);
    assert.throws(() => volume.create(root, "é".repeat(128)), { errno: Errno.ENAMETOOLONG });
    assert.throws(() => volume.create(root, "\udcc3\udca9"), { errno: Errno.EILSEQ });
  });
  assert.deepEqual(namesIn(ext2.mount(disk), 2).sort(), [...names, "lost+found"].sort());
});

test("A full volume gives a short write, then ENOSPC, and has its room back at once", () => {
  const bytes = seeded(1).bytes(3 * MIB);
  change(ours(), (volume, root) => {
    const file = volume.create(root, "all");
    const count = volume.write(file, 0, bytes);
    assert.ok(count > 1.8 * MIB && count < 2 * MIB && volume.space().free === 0);
    const refused = [
      () => volume.write(file, count, HELLO),
      () => volume.mkdir(root, "folder"),
      () => volume.symlink(root, "link", "t".repeat(60)),
      () => [1, 2, 3].forEach((n) => volume.create(root, String(n).repeat(255))),
    ];
    for (const call of refused) assert.throws(call, { errno: Errno.ENOSPC });
    assert.deepEqual(readAll(volume, file), bytes.subarray(0, count));
    volume.unlink(root, "all");
    put(volume, root, "again", bytes.subarray(0, count));
  });
});

test("A volume with no free inodes gives ENOSPC until a file is removed", () => {
  change(theirs("-N 16"), (volume, root) => {
    for (let i = 0; i < 5; i++) volume.create(root, `${i}`);
    assert.throws(() => volume.create(root, "more"), { errno: Errno.ENOSPC });
    volume.unlink(root, "0");
    volume.create(root, "more");
  });
});

test("A file or folder that is removed while held lasts until its release", () => {
  change(ours(), (volume, root) => {
    const before = volume.space();
    const [file, folder] = [put(volume, root, "f", HELLO), volume.mkdir(root, "d")];
    for (const held of [file, file, folder]) volume.hold(held);
    volume.unlink(root, "f");
    volume.rmdir(root, "d");
    volume.release(file);
    volume.sync();
    volume.write(file, 5, HELLO);
    assert.deepEqual([volume.stat(file).links, readAll(volume, file).length], [0, 10]);
    assert.deepEqual(namesIn(volume, folder), []);
    assert.throws(() => volume.create(folder, "x"), { errno: Errno.ENOENT });
    for (const held of [file, folder]) volume.release(held);
    assert.deepEqual(volume.space(), before);
    assert.throws(() => volume.stat(file), { errno: Errno.ENOENT });
  });
});

test("Volume.list() gives each name once while others come and go", () => {
  change(ours(), (volume, root) => {
    const folder = volume.mkdir(root, "d");
    const names = Array.from({ length: 150 }, (_, i) => `name ${i}`);
    for (const name of names) volume.create(folder, name);
    const seen = [];
    for (
      let cookie = 0, entry;
      ([entry] = volume.list(folder, cookie), entry);
      cookie = entry.next
    ) {
      if (entry.name.startsWith("new")) continue;
      seen.push(entry.name);
      volume.unlink(folder, entry.name);
      if (seen.length % 3 === 0) volume.create(folder, `new ${seen.length}`);
      if (seen.length % 7 === 0) volume.sync();
    }
    assert.deepEqual(seen, names);
  });
});

test("A volume says that it is dirty before any other write, and clean after the last", () => {
  const disk = ours();
  disk.log = [];
  change(disk, (volume, root) => {
    put(volume, root, "f", new Uint8Array(100_000));
    assert.match(ask(disk, "stats").stdout, /state: +not clean/);
  });
  const ends = [...disk.log.slice(0, 2), ...disk.log.slice(-3)].map((w) => w.position ?? w);
  assert.deepEqual(ends, [1024, "sync", "sync", 1024, "sync"]);
  assert.match(ask(disk, "stats").stdout, /state: +clean/);
});

test("ext2.mount() refuses what it cannot read, by name, and writes nothing", () => {
  const cases = [
    [edited(theirs(), "feature needs_recovery"), /journal needs replay, and is on another device/],
    [edited(theirs(), "feature compression"), /features that are not supported \(compression\)/],
    [edited(theirs(), "feature FEATURE_I30"), /features that are not supported \(0x40000000\)/],
    [theirs("-O journal_dev -b 1024"), /external journal/],
    [new MemoryDisk(MIB), /no ext2 superblock/],
    [new MemoryDisk(512), /too small/],
  ];
  for (const [disk, message] of cases) {
    assert.throws(() => ext2.mount(disk), { name: "SystemError", message });
    assert.throws(() => ext2.check(disk, { repair: true }), { name: "SystemError", message });
    assert.equal(disk.calls.write, 0);
  }
});

test("ext2.mount() is read-only when asked, when the disk is, or for an unknown feature", () => {
  const cases = [
    [ours(), { readOnly: true }, /mounted read-only/],
    [Object.assign(ours(), { readOnly: true }), {}, /write-protected/],
    [edited(theirs(), "feature FEATURE_R30"), {}, /read but not write \(0x40000000\)/],
  ];
  for (const [disk, options, reason] of cases) {
    disk.log = [];
    const volume = ext2.mount(disk, options);
    assert.match(volume.readOnlyReason, reason);
    assert.deepEqual(namesIn(volume, volume.root), ["lost+found"]);
    assert.throws(() => volume.create(volume.root, "x"), { errno: Errno.EROFS, message: reason });
    volume.unmount();
    assert.deepEqual(disk.log, []);
  }
});

test("An image shorter than its volume is read-only, and gives EIO only for what is missing", () => {
  const disk = ours();
  change(disk, (volume, root) => {
    put(volume, root, "near", HELLO);
    put(volume, root, "far", new Uint8Array(1.5 * MIB));
  });
  const notices = [];
  const volume = ext2.mount(MemoryDisk.from(disk.peek(0, MIB)), { notify: (m) => notices.push(m) });
  assert.match(notices.join(), /read-only: the image is shorter/);
  assert.throws(() => readAll(volume, resolve(volume, "far")), { errno: Errno.EIO });
  assert.deepEqual(readAll(volume, resolve(volume, "near")), HELLO);
});
