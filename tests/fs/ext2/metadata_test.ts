/** Owners, device nodes, extended attributes, replacing, labels, and Linux's error flag. */
import assert from "node:assert/strict";
import { ext2 } from "../../../fs/ext2/mod.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { encodeText } from "../../../kernel/abi/text.ts";
import { everyCut, scrambledCuts, toSectors } from "../../support/power_cut.ts";
import { seeded } from "../../support/random.ts";
import { readAll, resolve } from "../../support/volumes.ts";
import { ask, assertSound, change, edited, MIB, ours, put, test, theirs } from "./e2fsprogs.ts";

const HELLO = encodeText("hello");
const UUID = "01234567-89ab-cdef-0123-456789abcdef";
/** As `getxattr` gives `u::rw-,u:1000:rwx,g::r--,m::rwx,o::---`, with a mask of `mask`. */
const acl = (mask) =>
  Uint8Array.fromHex(
    `0200000001000600ffffffff02000700e803000004000400ffffffff10000${mask}00ffffffff20000000ffffffff`,
  );

test("Owners of 32 bits, device nodes, pipes and sockets agree with debugfs", () => {
  const disk = edited(theirs("-t ext4"), "mknod theirs c 300 60000");
  change(disk, (volume, root) => {
    assert.deepEqual(volume.deviceNumber(resolve(volume, "theirs")), { major: 300, minor: 60000 });
    const tty = volume.mknod(root, "tty", FileKind.CHAR_DEVICE, { major: 4, minor: 1 });
    volume.mknod(root, "nvme", FileKind.BLOCK_DEVICE, { major: 259, minor: 70000 });
    volume.mknod(root, "pipe", FileKind.PIPE);
    volume.mknod(root, "socket", FileKind.SOCKET);
    volume.setAttributes(tty, { uid: 4_000_000_000, gid: 100_000 });
    const { uid, gid } = volume.stat(tty);
    assert.deepEqual([uid, gid, volume.deviceNumber(tty)], [4e9, 1e5, { major: 4, minor: 1 }]);
    const refused = [
      () => volume.setAttributes(tty, { uid: 2 ** 32 }),
      () => volume.mknod(root, "x", FileKind.CHAR_DEVICE, { major: 4096, minor: 0 }),
      () => volume.mknod(root, "x", FileKind.DIRECTORY),
      () => volume.deviceNumber(root),
    ];
    for (const call of refused) assert.throws(call, { errno: Errno.EINVAL });
  });
  assert.match(ask(disk, "stat tty").stdout, /User: -294967296 +Group: 100000[^]*number: 04:01/);
  assert.match(ask(disk, "stat nvme").stdout, /block special[^]*number: 259:70000/);
});

for (const shape of ["-t ext4", "-I 128 -O ^ext_attr"]) {
  test(`Extended attributes on mke2fs ${shape} go both ways, in the inode and in a block`, () => {
    const wanted = new Map([
      ["user.z", HELLO],
      ["user.empty", new Uint8Array()],
      ["trusted.año", encodeText("x".repeat(300))],
      ["security.selinux", encodeText("system_u:object_r:bin_t:s0")],
      ["system.posix_acl_access", acl(7)],
    ]);
    let disk = edited(theirs(shape), "write /dev/null f");
    const { free } = ext2.mount(disk).space();
    change(disk, (volume) => {
      const file = resolve(volume, "f");
      for (const [name, value] of wanted) volume.setExtendedAttribute(file, name, value);
      const refusals = [
        ["com.apple.x", HELLO, Errno.EOPNOTSUPP],
        ["system.data", HELLO, Errno.EOPNOTSUPP],
        ["user.big", new Uint8Array(1000), Errno.E2BIG],
        ["system.posix_acl_default", HELLO, Errno.EINVAL],
      ];
      for (const [name, value, errno] of refusals) {
        assert.throws(() => volume.setExtendedAttribute(file, name, value), { errno });
      }
      volume.setAttributes(file, { mode: 0o640 });
    });
    assert.match(ask(disk, "ea_get f security.selinux").stdout, /"system_u:object_r:bin_t:s0"/);
    assert.match(ask(disk, "ea_get f system.posix_acl_access").stdout, /= 02 00 00 00 01 00 06 /);
    disk = edited(disk, "ea_set f user.theirs hello");
    wanted.set("user.theirs", HELLO).set("system.posix_acl_access", acl(4));
    change(disk, (volume) => {
      const file = resolve(volume, "f");
      assert.deepEqual(volume.extendedAttributes(file), wanted);
      for (const name of wanted.keys()) volume.setExtendedAttribute(file, name, undefined);
      assert.deepEqual([volume.extendedAttributes(file).size, volume.space().free], [0, free]);
    });
  });
}

for (const type of ["ext2", "ext4"]) {
  test(`Volume.replace() on ${type} changes only the contents, wholly or not at all`, () => {
    const [before, after] = [seeded(1).bytes(14_000), seeded(2).bytes(20_000)];
    const start = ours(3 * MIB, type);
    let file;
    change(start, (volume, root) => {
      volume.link(root, "second", file = put(volume, root, "key", before));
      volume.setAttributes(file, { mode: 0o600, uid: 1000, gid: 1001 });
      volume.setExtendedAttribute(file, "user.a", new Uint8Array(200));
    });
    for (const synced of [false, true]) {
      const disk = Object.assign(start.clone(), { log: [] });
      change(disk, (volume, root) => {
        const draft = volume.create(root, "draft");
        // In pieces that lie apart, so that its map takes a block of its own.
        for (let at = 0; at < after.length; at += 2048) {
          volume.write(draft, at, after.subarray(at, at + 2048));
          put(volume, root, `${at}`, HELLO);
        }
        volume.setAttributes(draft, { modified: 5n });
        if (synced) volume.sync();
        assert.throws(() => volume.replace(root, "key", draft), { errno: Errno.EINVAL });
        volume.replace(root, "draft", file);
        assert.deepEqual([volume.lookup(root, "draft"), volume.stat(file).modified], [
          undefined,
          5n,
        ]);
      });
      const sectors = toSectors(disk.log);
      const sizes = new Set();
      for (
        const cut of [...everyCut(start, sectors), ...scrambledCuts(start, sectors, seeded(1), 4)]
      ) {
        assert.ok(ext2.check(cut.disk, { repair: true }).every(({ mendable }) => mendable));
        const volume = ext2.mount(cut.disk);
        const { mode, uid, gid, links, size } = volume.stat(resolve(volume, "second"));
        assert.deepEqual([mode, uid, gid, links], [0o600, 1000, 1001, 2]);
        assert.ok(volume.extendedAttributes(file).has("user.a"));
        assert.deepEqual(readAll(volume, file), size === before.length ? before : after);
        sizes.add(size);
      }
      assert.equal(sizes.size, 2);
    }
  });

  test(`Volume.findData() on ${type} passes over holes of any size`, () => {
    change(ours(3 * MIB, type), (volume, root) => {
      const file = volume.create(root, "sparse");
      volume.write(file, 2048, new Uint8Array(20_480));
      volume.write(file, 2 ** 33, HELLO);
      assert.deepEqual(volume.findData(file, 0), { start: 2048, end: 22_528 });
      assert.deepEqual(volume.findData(file, 3000), { start: 3000, end: 22_528 });
      assert.deepEqual(volume.findData(file, 22_528), { start: 2 ** 33, end: 2 ** 33 + 5 });
      volume.truncate(file, 2 ** 34);
      assert.equal(volume.findData(file, 2 ** 33 + 1024), undefined);
    });
  });
}

test("Volume.setIdentity() sets the label and the UUID, whatever checksums hang on it", () => {
  for (const shape of ["", "-t ext4", "-t ext4 -O ^metadata_csum,uninit_bg"]) {
    const disk = theirs(`${shape} -g 1024`, "4M");
    change(disk, (volume, root) => {
      for (const bad of [{ label: "x".repeat(17) }, { label: "fine", uuid: "1234-ABCD" }]) {
        assert.throws(() => volume.setIdentity(bad), { errno: Errno.EINVAL });
      }
      volume.mkdir(root, "before");
      volume.setIdentity({ label: "año", uuid: UUID.toUpperCase() });
      volume.mkdir(root, "after");
      assert.deepEqual([volume.label, volume.uuid], ["año", UUID]);
    });
    assert.match(ask(disk, "stats -h").stdout, new RegExp(`name: +año[^]*UUID: +${UUID}`));
    assert.equal(disk.peek(1025 * 1024 + 104, 16).toHex(), UUID.replaceAll("-", ""));
  }
});

test("Linux's error flag outlasts a write and a repair, with a notice that names e2fsck", () => {
  for (const [type, state] of [["ext2", 3], ["ext2", 2], ["ext4", 3]]) {
    const disk = edited(ours(3 * MIB, type), `ssv state ${state}`);
    const notices = [];
    const volume = ext2.mount(disk, { notify: (notice) => notices.push(notice) });
    volume.mkdir(volume.root, "new");
    volume.unmount();
    assert.match(notices[0], /needs e2fsck/);
    const problems = ext2.check(disk, { repair: true });
    assert.deepEqual(problems, [{ description: notices[0], mendable: false }]);
    assert.match(ask(disk, "stats -h").stdout, /state: +clean with errors/);
    assertSound(edited(disk, "ssv state 1"));
  }
});
