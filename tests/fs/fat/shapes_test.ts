/** FAT volumes of unusual shapes: old and foreign ones, those sized to fit, and those that grow. */
import assert from "node:assert/strict";
import { detect } from "../../../fs/detect.ts";
import { fat } from "../../../fs/fat/mod.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { MemoryDisk } from "../../support/memory_disk.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";
import { attempt, run } from "../../support/tools.ts";
import { readTree, resolve } from "../../support/volumes.ts";
import {
  assertSound,
  change,
  load,
  MIB,
  ours,
  put,
  refuses,
  test,
  theirs,
  theirTree,
} from "./dosfstools.ts";

const { bytes, next } = seeded(15);
const BLANK = { label: "", id: new Uint8Array(16), time: 0n, blank: true };

test("a floppy from DOS 1 is known by its size and media byte, and keeps its boot sector", () => {
  for (const size of ["160", "180", "320", "360"]) {
    using folder = scratch();
    const image = folder.path("i");
    Deno.writeFileSync(folder.path("old"), bytes(3000));
    run("sh", ["-c", `mformat -C -f ${size} -i i && mcopy -i i old ::`], { cwd: folder.root });
    const disk = load(image);
    const parameters = disk.peek(11, 51);
    // Boot code may have anything in the place of the extended record, its signature too.
    disk.poke(11, new Uint8Array(51).fill(0x29, 27, 28));
    const boot = disk.peek(0, 512);
    assert.equal(detect(disk).type, "fat12");
    const volume = fat.mount(disk);
    put(volume, volume.root, "new", bytes(5000));
    assert.deepEqual(disk.peek(0, 512), boot);
    volume.unmount();
    const tree = readTree(fat.mount(disk));
    assert.deepEqual(tree.get("/old"), Deno.readFileSync(folder.path("old")));
    disk.poke(11, parameters);
    assert.deepEqual(theirTree(disk), tree);
  }
});

test("an Atari volume is read and written, with large sectors or with few clusters", () => {
  for (const [kibibytes, type] of [[720, "fat12"], [2048, "fat16"], [500_000, "fat16"]]) {
    using folder = scratch();
    const image = folder.path("i");
    run("mkfs.fat", ["-AC", image, `${kibibytes}`]);
    const remarks = () => attempt("fsck.fat", ["-An", image]).stdout.replace(/\d+ files.*/, "");
    const before = remarks();
    const disk = new MemoryDisk(kibibytes * 1024);
    using file = Deno.openSync(image);
    const start = new Uint8Array(512 * 1024);
    disk.poke(0, start.subarray(0, file.readSync(start)));
    const volume = fat.mount(disk);
    assert.equal(volume.type, type);
    const content = bytes(100_000);
    put(volume, volume.mkdir(volume.root, "GAMES"), "A.PRG", content);
    volume.unmount();
    assert.deepEqual(readTree(fat.mount(disk)).get("/GAMES/A.PRG"), content);
    disk.save(image);
    assert.equal(remarks(), before);
  }
});

Deno.test("sizeFor() gives a size that holds the contents, and not much more", () => {
  for (const type of ["fat12", "fat16", "fat32"]) {
    for (const [count, largest] of [[0, 1], [1500, 1], [700, 3000], [40, 400_000]]) {
      const names = Array.from({ length: count }, (_, i) => `${"name".repeat(1 + next(5))}${i}`);
      const files = names.map(() => ({ kind: FileKind.FILE, size: next(largest) }));
      const shape = { type, contents: { folders: [names], files, attributes: [] } };
      const disk = new MemoryDisk(fat.sizeFor(shape));
      fat.format(disk, { ...BLANK, ...shape });
      const volume = fat.mount(disk);
      names.forEach((name, i) => volume.truncate(volume.create(volume.root, name), files[i].size));
      const least = { fat12: 0.2, fat16: 2.2, fat32: 34 }[type] * MIB;
      assert.ok(disk.size <= least || volume.space().free < 0.2 * MIB + disk.size / 20, type);
    }
  }
});

test("resizeInto() keeps every file, flag, time and name, and the boot code", () => {
  const growths = [
    ["", 720, 1440 * 1024],
    ["", 1440, 40 * MIB],
    ["-F16 -s1 -f1 -R7", 4200, 100 * MIB],
    ["-F16 -S4096 -s1", 20000, 24 * MIB],
    ["-F32 -s1", 34000, 300 * MIB],
  ];
  for (const [options, kibibytes, size] of growths) {
    const disk = theirs(`-n GROWN ${options}`, kibibytes, (mtools, write) => {
      mtools("mmd", "::a", "::a/a long folder", "::empty");
      for (let i = 0; i < 30; i++) write(`a/a long folder/año ${i}`, bytes(next(9000)));
      mtools("mdel", "::a/a long folder/año 1*");
      write("scattered", bytes(300_000));
      write("nothing", "");
      mtools("mattrib", "+h", "+s", "::scattered");
    });
    const larger = new MemoryDisk(size);
    Array.from(fat.resizeInto(Object.assign(disk, { readOnly: true }), larger));
    assertSound(larger);
    const [before, after] = [disk, larger].map((it) => fat.mount(it));
    assert.deepEqual(theirTree(larger), readTree(before));
    const facts = (volume) => {
      const file = resolve(volume, "/scattered");
      return [
        volume.type,
        volume.label,
        volume.uuid,
        volume.dosFlags(file),
        volume.stat(file).modified,
      ];
    };
    assert.deepEqual(facts(after), facts(before));
    assert.deepEqual(larger.peek(90, 422), disk.peek(90, 422));
    assert.ok(after.space().size > size * 0.95);
  }
});

test("resizeInto() refuses to shrink, to pass the type's limit, and to copy what is unclean", () => {
  const grow = (disk, size) => () => Array.from(fat.resizeInto(disk, new MemoryDisk(size)));
  refuses("EINVAL", grow(ours(), MIB), /Cannot shrink/);
  refuses("EINVAL", grow(ours(), 300 * MIB), /FAT12 .* 255 MiB/);
  const dirty = ours();
  const volume = fat.mount(dirty);
  put(volume, volume.root, "file");
  refuses("EIO", grow(dirty, 2 * MIB), /not unmounted cleanly/);
});

test("setIdentity() changes both labels and the serial number, as fatlabel sees them", () => {
  for (const disk of [theirs(), theirs("-F32 -s1 -n OLD", 34000)]) {
    using folder = scratch();
    const seen = (...flags) => run("fatlabel", [...flags, disk.save(folder.path("i"))]).trim();
    change(disk, (volume, root) => {
      put(volume, root, "file");
      refuses("EINVAL", () => volume.setIdentity({ label: "FINE", uuid: "nonsense" }), /1234-ABCD/);
      refuses("EINVAL", () => volume.setIdentity({ label: "much too long" }), /11/);
      volume.setIdentity({ label: "NEW NAME", uuid: "0012-abcd" });
      assert.deepEqual([volume.label, volume.uuid], ["NEW NAME", "0012-ABCD"]);
    });
    assert.deepEqual([seen(), seen("-i")], ["NEW NAME", "0012abcd"]);
    change(disk, (volume) => volume.setIdentity({ label: "" }));
    assert.equal(seen(), "");
  }
});

Deno.test("FAT gives a notice for what many systems cannot open", () => {
  const notices = [];
  const notify = (line) => notices.push(line);
  const disk = new MemoryDisk(3072 * MIB);
  fat.format(disk, { ...BLANK, type: "fat16", notify });
  const volume = fat.mount(disk, { notify });
  for (const name of ["CON", "aux.c", "console", "com10", "a.nul"]) {
    volume.create(volume.root, name);
  }
  volume.rename(volume.root, "console", volume.root, "Lpt1.tar.gz");
  const subjects = notices.map((line) => /64 KiB clusters|".*"/.exec(line)[0]);
  assert.deepEqual(subjects, ["64 KiB clusters", '"CON"', '"aux.c"', '"Lpt1.tar.gz"']);
});
