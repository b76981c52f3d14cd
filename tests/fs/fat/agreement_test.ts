/** Both directions between our FAT and dosfstools and mtools, on the disks that people bring. */
import assert from "node:assert/strict";
import { fat } from "../../../fs/fat/mod.ts";
import { getU32 } from "../../../kernel/abi/data/layout.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { MemoryDisk } from "../../support/memory_disk.ts";
import { seeded } from "../../support/random.ts";
import { PROJECT, scratch } from "../../support/scratch.ts";
import { attempt, run } from "../../support/tools.ts";
import { readAll, readTree, resolve } from "../../support/volumes.ts";
import {
  change,
  load,
  MKFS,
  names,
  ours,
  put,
  refuses,
  tamper,
  test,
  theirs,
  theirTree,
  toBytes,
  WIDTHS,
} from "./dosfstools.ts";

const { bytes } = seeded(1);
const NAMES = [
  // First, because mcopy cannot lengthen a folder by two clusters for one name.
  "n".repeat(255),
  "UPPER.TXT",
  "syslinux.cfg",
  "lower.TXT",
  "MiXed.Txt",
  ".profile",
  "two words",
  " leading space",
  "many.dots.in.a.name.tar.gz",
  "a+b=c;d,e",
  "árbol.txt",
  "ÕÃ.TXT",
  "canción de año nuevo.ogg",
  "日本語のファイル.txt",
  "exactly13char",
  "exactly twenty-six letters",
];
const FILES = new Map([
  ...NAMES.map((name) => [`/${name}`, toBytes(name)]),
  ["/deep", FileKind.DIRECTORY],
  ["/deep/and Deeper", FileKind.DIRECTORY],
  ...[0, 1, 511, 512, 513, 4096, 200_001].map((n) => [`/deep/and Deeper/${n}`, bytes(n).slice()]),
]);

function fill(mtools, copy) {
  for (const [path, content] of FILES) {
    if (content === FileKind.DIRECTORY) mtools("mmd", `::${path}`);
    else copy(path, content);
  }
}

/** Reads what mtools wrote, adds to it, and has mtools read that. */
function roundTrip(options, size, spoil = () => {}) {
  const [old, added] = [bytes(70_000).slice(), bytes(50_000).slice()];
  const disk = theirs(options, size, (_, copy) => copy("An old file", old));
  spoil(disk);
  const volume = fat.mount(disk, { notify: assert.fail });
  assert.deepEqual(readTree(volume), new Map([["/An old file", old]]));
  put(volume, volume.mkdir(volume.root, "new"), "A new file", added);
  volume.unmount();
  assert.deepEqual(fat.check(disk, { repair: false }), []);
  assert.deepEqual(readAll(fat.mount(disk), resolve(fat.mount(disk), "/new/A new file")), added);
  return disk;
}

function assertTheyAgree(disk) {
  assert.deepEqual(theirTree(change(disk, () => {})), readTree(fat.mount(disk)));
}

for (const { type } of WIDTHS) {
  test(`${type} reads what mkfs.fat and mcopy wrote, and writes nothing [R20, R21]`, () => {
    const disk = theirs(...MKFS[type], fill);
    disk.log = [];
    const volume = fat.mount(disk);
    assert.equal(volume.type, type);
    assert.deepEqual(readTree(volume), FILES);
    volume.space();
    volume.sync();
    volume.unmount();
    assert.deepEqual(fat.check(disk, { repair: true }), []);
    assert.deepEqual(disk.log, []);
  });

  test(`${type} writes what fsck.fat passes and mcopy reads [R23]`, () => {
    const disk = change(ours(type), (volume) => {
      for (const [path, content] of FILES) {
        const [, parent, name] = path.match(/(.*)\/(.*)/);
        if (content === FileKind.DIRECTORY) volume.mkdir(resolve(volume, parent), name);
        else put(volume, resolve(volume, parent), name, content);
      }
    });
    assert.deepEqual(theirTree(disk), FILES);
  });

  test(`${type} makes a moved folder's .. follow it, and 0 for the root`, () => {
    const disk = change(ours(type), (volume, root) => {
      put(volume, volume.mkdir(volume.mkdir(root, "a"), "inner"), "file");
      volume.mkdir(root, "b");
    });
    change(disk, (v) => v.rename(resolve(v, "/a"), "inner", resolve(v, "/b"), "inner"));
    change(disk, (v, root) => v.rename(resolve(v, "/b"), "inner", root, "outer"));
    const dotDot = tamper(disk, ({ disk, cluster }) => disk.clusterStart(cluster("/outer")) + 32);
    assert.deepEqual([...disk.peek(dotDot + 26, 2)], [0, 0]);
    assertTheyAgree(disk);
  });
}

test("mount() takes an old floppy with no 55 AA, or a type text that lies", () => {
  roundTrip("", 1440, (disk) => disk.poke(510, [0, 0]));
  const liar = roundTrip("", 1440, (disk) => disk.poke(54, toBytes("FAT16   ")));
  assert.equal(fat.mount(liar).type, "fat12");
});

test("a floppy with no extended boot record keeps the boot code that is there instead", () => {
  for (const code of [new Uint8Array(26), new Uint8Array(26).fill(0x33)]) {
    const disk = roundTrip("", 1440, (disk) => disk.poke(36, code));
    const volume = fat.mount(disk, { notify: assert.fail });
    assert.equal(volume.label, "");
    put(volume, volume.root, "more");
    volume.sync();
    assert.deepEqual(disk.peek(36, 26), code);
  }
});

test("mount() takes every floppy of mformat's, and format() makes the same geometry", () => {
  using folder = scratch();
  for (const size of [160, 180, 320, 360, 720, 1200, 1440, 2880]) {
    run("mformat", ["-C", "-f", `${size}`, "-i", folder.path(`${size}`), "::"]);
    const disk = load(folder.path(`${size}`));
    assert.deepEqual(ours("fat12", size * 1024).peek(11, 17), disk.peek(11, 17));
    assertTheyAgree(change(disk, (volume, root) => put(volume, root, "file", bytes(9000))));
  }
});

test("mount() uses the boot sector's sector size, FAT count and reserved count", () => {
  for (
    const [options, size] of [
      ["-S 4096", 8192],
      ["-S 1024 -s 1 -F16", 8192],
      ["-S 2048 -s 32", 8192],
      ["-f 1", 1440],
      ["-a -R 3 -s 8", 4000],
      ["-a -R 9 -F32 -s1 -f1", 34000],
      ["-r 16", 1440],
    ]
  ) assertTheyAgree(roundTrip(options, size));
});

test("mount() takes the FAT32 that mkfs.fat makes with too few clusters", () => {
  const disk = theirs("-F32", 4000);
  const volume = fat.mount(disk);
  put(volume, volume.root, "file");
  volume.unmount();
  assert.equal(volume.type, "fat32");
  using folder = scratch();
  assert.match(run("fsck.fat", ["-n", disk.save(folder.path("image"))]), / 1 files, 2\//);
});

test("lookup() skips a label that is a folder's name", () => {
  const disk = theirs("-n BOOT", 1440, (mtools) => mtools("mmd", "::boot"));
  change(disk, (volume, root) => {
    assert.equal(volume.label, "BOOT");
    assert.deepEqual(names(volume), ["boot"]);
    assert.equal(volume.stat(volume.lookup(root, "BOOT")).kind, FileKind.DIRECTORY);
    volume.rmdir(root, "boot");
    put(volume, root, "BOOT");
  });
  assert.equal(fat.mount(disk).label, "BOOT");
});

test("a lower-case short name is listed so, takes one slot, and is found in any case", () => {
  const disk = theirs("", 1440, (_, copy) => copy("syslinux.cfg"));
  change(disk, (volume, root) => {
    assert.equal(volume.lookup(root, "SysLinux.CFG"), 9728 / 32);
    assert.equal(put(volume, root, "ldlinux.sys"), 9728 / 32 + 1);
    assert.deepEqual(names(volume), ["syslinux.cfg", "ldlinux.sys"]);
  });
});

test("stat() takes a time stamp of zeros as the start of 1980", () => {
  const disk = theirs("", 1440, (_, copy) => copy("old", ""));
  disk.poke(9728 + 13, new Uint8Array(13));
  const volume = fat.mount(disk);
  const { modified, accessed } = volume.stat(resolve(volume, "/old"));
  const start = BigInt(new Date(1980, 0, 1).getTime()) * 1_000_000n;
  assert.deepEqual([modified, accessed], [start, start]);
});

test("time stamps agree with mtools, summer and winter, in a zone that is not UTC", () => {
  using folder = scratch();
  const env = { TZ: "America/Santiago" };
  const times = { summer: 1_704_110_402, winter: 1_720_000_000 };
  const image = ours().save(folder.path("image"));
  for (const [name, time] of Object.entries(times)) {
    Deno.writeTextFileSync(folder.path(name), "");
    Deno.utimeSync(folder.path(name), time, time);
    run("mcopy", ["-m", "-i", image, folder.path(name), "::"], { env });
  }
  const script = `
    import { fat } from "./fs/fat/mod.ts";
    import { MemoryDisk } from "./tests/support/memory_disk.ts";
    const disk = MemoryDisk.load(Deno.args[0]);
    const volume = fat.mount(disk);
    for (const { name, inode } of [...volume.list(volume.root, 0)]) {
      const { modified } = volume.stat(inode);
      console.log(name, String(modified));
      volume.setAttributes(volume.create(volume.root, name + "2"), { modified });
    }
    volume.unmount();
    disk.save(Deno.args[0]);`;
  const seen = run(Deno.execPath(), ["eval", script, image], { env, cwd: PROJECT });
  assert.equal(seen, `summer ${times.summer}000000000\nwinter ${times.winter}000000000\n`);
  for (const [name, time] of Object.entries(times)) {
    run("mcopy", ["-m", "-i", image, `::${name}2`, folder.root], { env });
    assert.equal(Deno.statSync(folder.path(`${name}2`)).mtime.getTime(), time * 1000);
  }
});

test("a floppy filled to its last cluster reads whole, and refuses one more byte", () => {
  const content = bytes(1_457_664).slice();
  change(theirs("", 1440, (_, copy) => copy("all", content)), (volume, root) => {
    const file = resolve(volume, "/all");
    assert.equal(volume.space().free, 0);
    refuses("ENOSPC", () => volume.write(file, content.length, bytes(1)));
    refuses("ENOSPC", () => volume.truncate(file, content.length + 1));
    refuses("ENOSPC", () => volume.mkdir(root, "folder"));
    assert.deepEqual(readTree(volume), new Map([["/all", content]]));
  });
});

test("any end mark ends a chain, and FAT32's top four bits are kept", () => {
  for (let mark = 0xf8; mark <= 0xff; mark++) {
    const disk = theirs(...MKFS.fat16, (_, copy) => copy("file"));
    tamper(disk, ({ table, cluster }) => table.set(cluster("/file"), 0xff00 | mark));
    change(disk, (volume) => volume.write(resolve(volume, "/file"), 4, bytes(1000)));
  }
  const disk = theirs(...MKFS.fat32, (_, copy) => copy("file", bytes(1000)));
  const { fats } = tamper(disk, ({ disk }) => disk.geometry);
  const tops = fats.flatMap((start) => [3, 4, 5, 6].map((cluster) => start + cluster * 4 + 3));
  for (const at of tops) disk.poke(at, [disk.peek(at, 1)[0] | 0xa0]);
  change(disk, (volume) => volume.write(resolve(volume, "/file"), 1000, bytes(1000)));
  change(disk, (volume, root) => volume.unlink(root, "file"));
  for (const at of tops) assert.equal(getU32(disk.peek(at - 3, 4), 0), 0xa0000000);
});

test("space() counts again when FAT32's free count is unknown or wrong", () => {
  const fresh = theirs(...MKFS.fat32);
  for (const count of [[255, 255, 255, 255], [7, 0, 0, 0], [0, 0, 0, 1]]) {
    const disk = fresh.clone();
    disk.poke(1000, count);
    change(disk, (volume, root) => {
      assert.equal(volume.space().free, getU32(fresh.peek(1000, 4), 0) * 512);
      put(volume, root, "file", bytes(50_000));
    });
  }
});

test("FAT32 with mirroring off uses the active FAT alone", () => {
  let first;
  const disk = roundTrip(...MKFS.fat32, (disk) => {
    const { fats, fatSize } = tamper(disk, ({ disk }) => disk.geometry);
    first = [fats[0], fatSize];
    disk.poke(fats[0], new Uint8Array(fatSize));
    disk.poke(40, [0x81, 0]);
  });
  assert.ok(disk.peek(...first).every((byte) => byte === 0));
});

test("an image shorter than its volume is read-only with a notice, and reads what is there", () => {
  const content = bytes(100_000).slice();
  const whole = theirs("-s 8", 4000, (_, copy) => ["early", "late"].map((n) => copy(n, content)));
  const late = tamper(whole, ({ disk, cluster }) => disk.clusterStart(cluster("/late")));
  const disk = MemoryDisk.from(whole.peek(0, late + 1536));
  const notices = [];
  const volume = fat.mount(disk, { notify: (notice) => notices.push(notice) });
  assert.match(notices.join(), /read-only.*only \d+ of the volume's 4096000 bytes/);
  assert.deepEqual(readAll(volume, resolve(volume, "/early")), content);
  assert.equal(volume.read(resolve(volume, "/late"), 0, new Uint8Array(1536)), 1536);
  refuses("EIO", () => readAll(volume, resolve(volume, "/late")));
  refuses("EROFS", () => volume.create(volume.root, "new"));
  assert.deepEqual(fat.check(disk, { repair: true }).map(({ mendable }) => mendable), [false]);
});

test("a write to a clean volume leaves alone what fsck.fat remarked on before", () => {
  using folder = scratch();
  const remarks = (disk) =>
    attempt("fsck.fat", ["-n", disk.save(folder.path("image"))]).stdout.split("\n").slice(0, -2);
  const disk = theirs("", 1440, (_, copy) => copy("long chain", bytes(2000)));
  tamper(disk, ({ table, entry }) => {
    table.linkRun(100, 3);
    entry("/long chain").size = 5;
  });
  const before = remarks(disk);
  assert.match(before.join(), /Reclaimed/);
  const volume = fat.mount(disk, { notify: assert.fail });
  put(volume, volume.root, "new", bytes(100_000));
  volume.unmount();
  assert.deepEqual(remarks(disk), before);
});
