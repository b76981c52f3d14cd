import assert from "node:assert/strict";
import { createImage } from "../../images/create_image.ts";
import { SystemError } from "../../mod.ts";
import { bootMachine } from "../support/machine.ts";
import { scratch } from "../support/scratch.ts";
import { systemDisk } from "../support/system_disk.ts";
import { run, testWith } from "../support/tools.ts";

Deno.test("boot() gives a machine that can be typed on and read", async () => {
  await using machine = await bootMachine({ init: true });
  await machine.waitFor("/disk$");
  await machine.type("echo $((6 * 7))!\r");
  assert.match(await machine.waitFor(/^42!$/m), /Welcome to Hornero/);
  await assert.rejects(machine.waitFor("never", { timeoutMs: 1 }), /which shows:[^]*42!/);
  await machine.type("poweroff\r");
  assert.deepEqual(await machine.stopped, { safe: true, powerCut: false });
  await assert.rejects(machine.run("true"), /the machine is off/);
});

Deno.test("boot() refuses bad options and images with the cause, and lets go of all", async () => {
  using folder = scratch();
  const good = await systemDisk(folder.path("good.img"));
  const file = (
    name,
    size,
  ) => (Deno.writeFileSync(folder.path(name), new Uint8Array(size)), folder.path(name));
  const cases = [
    [{ hdd1: folder.path("none.img") }, /none.img: No such file/],
    [{ hdd1: folder.root }, /is a folder/],
    [{ hdd1: file("odd.img", 1000) }, /odd.img: .*512/],
    [{ hdd1: file("empty.img", 0) }, /empty.img: /],
    [{ fdd1: file("700.img", 716_800) }, /700.img: .*no floppy.*720K/],
    [
      { hdd1: file("blank.img", 2 ** 20), root: "hdd1" },
      /blank.img: holds no file system.*leave out --root/,
    ],
    [{ hdd1: good }, /is given as both hdd0 and hdd1/],
    [{ root: "hdd2" }, /--root hdd2: that drive is empty/],
    [{ root: "hdd0p1" }, /has no volume hdd0p1: give --root one of hdd0/],
    [{ root: "sda" }, /the drives are hdd0, /],
    [{ readOnly: ["disk"] }, /--read-only disk: the drives are/],
    [{ faults: ["melt:hdd:1"] }, /a fault starts with crash/],
    [{ faults: ["crash:hdd:0"] }, /N from 1/],
    [{ com1: "tcp:5" }, /tcp:5/],
    [{ share: good }, /is not a folder/],
    [{ share: folder.root, shareReadOnly: folder.root }, /cannot both/],
    [{ trace: good }, /good.img: is a disk image/],
    [{ trace: folder.path("none", "trace.json") }, /trace.json: No such file/],
  ];
  for (const [options, cause] of cases) {
    await assert.rejects(bootMachine({ hdd0: good, ...options }), (error) => {
      assert.ok(error instanceof SystemError, error);
      assert.match(error.message, cause);
      return !error.message.includes("\n");
    });
  }
  await using machine = await bootMachine({ hdd0: good });
  assert.equal(await machine.output("echo still good"), "still good\n");
});

Deno.test("snapshots share an image, and neither they nor a reader change a byte of it", async () => {
  using folder = scratch();
  const hdd0 = await systemDisk(folder.path("disk.img"), { size: 2 ** 23 });
  const before = Deno.readFileSync(hdd0);
  {
    await using one = await bootMachine({ hdd0, snapshot: true });
    await using other = await bootMachine({ hdd0, snapshot: true });
    await using reader = await bootMachine({ hdd0, readOnly: ["hdd0"] });
    assert.equal(await one.output("echo mine > f; sync; cat f"), "mine\n");
    assert.match((await other.run("cat f")).stderr, /No such file/);
    assert.match((await reader.run("echo x > f")).stderr, /Read-only file system/);
    assert.match(await reader.output("cat /proc/mounts"), /hdd0 +ext2 +ro/);
  }
  {
    await using writable = await bootMachine({ hdd0 });
    await writable.output("cat /disk/bin/* > /null; ls -lR /disk; sync");
  }
  assert.deepEqual(Deno.readFileSync(hdd0), before);
});

testWith(
  ["sfdisk", "mkfs.fat", "mke2fs"],
  "each partition is mounted, and a foreign one is named",
  async () => {
    using folder = scratch();
    const hdd1 = folder.path("card.img");
    Deno.writeFileSync(hdd1, new Uint8Array(2 ** 24));
    Deno.writeTextFileSync(
      folder.path("table"),
      "2048,8192,6\n10240,4096,83\n14336,,5\n16384,8192,83\n",
    );
    run("sh", ["-c", 'sfdisk -q "$0" < "$1"', hdd1, folder.path("table")]);
    run("mkfs.fat", ["--offset", "2048", hdd1, "4096"]);
    run("mke2fs", ["-qF", "-t", "ext2", "-E", `offset=${16384 * 512}`, hdd1, "4096"]);
    await using machine = await bootMachine({ hdd1 });
    assert.equal(await machine.output("ls /mnt"), "fdd0\nhdd1p1\nhdd1p5\n");
    assert.equal(
      await machine.output("echo a > /mnt/hdd1p1/a; cp /mnt/hdd1p1/a /mnt/hdd1p5; cat /mnt/*/a"),
      "a\na\n",
    );
    assert.deepEqual(machine.notices, [
      "hdd1p2 is not mounted: it holds no file system (it is blank)",
    ]);
  },
);

testWith(
  ["debugfs"],
  "a volume that will not mount gives its reason, as the root or not",
  async () => {
    using folder = scratch();
    const image = folder.path("ext3.img");
    await createImage(image, { fs: "ext2", size: 2 ** 23, label: "" });
    run("debugfs", ["-w", "-R", "feature has_journal needs_recovery", image]);
    await assert.rejects(bootMachine({ hdd0: image }), /ext3.img: cannot be the root: .*journal/);
    await using machine = await bootMachine({ hdd1: image });
    assert.match((await machine.run("ls /mnt/hdd1")).stderr, /Input\/output error/);
    assert.match(await machine.output("dmesg"), /fs-hdd1: cannot mount: .*journal/);
  },
);
