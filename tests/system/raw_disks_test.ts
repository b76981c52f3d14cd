/** The raw disks and their faults, from a program's side of the whole machine. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { diskImage, FLOPPY_SIZE, SECTOR } from "../support/disk_machines.ts";
import { bootMachine } from "../support/machine.ts";
import { seeded } from "../support/random.ts";
import { scratch } from "../support/scratch.ts";
import { systemDisk } from "../support/system_disk.ts";

const MIB = 2 ** 20;
const assertSame = (actual, expected) =>
  assert.ok(!Buffer.compare(actual, expected), "wrong bytes");

/** A machine whose writes are real, with images of random bytes in `hdd1` and `fdd0`. */
async function bootWithRawDisks(folder, options = {}) {
  const images = { hdd1: diskImage(folder, "hdd1", 3 * MIB), fdd0: diskImage(folder, "fdd0") };
  const hdd0 = folder.path("system.img");
  await systemDisk(hdd0, { type: "ext2", size: 16 * MIB });
  const machine = await bootMachine({
    hdd0,
    hdd1: images.hdd1.path,
    fdd0: images.fdd0.path,
    ...options,
  });
  return Object.assign(machine, { images });
}

Deno.test("/hdd1 and /fdd0 are read and written at any byte [R12, R13, R16, R17]", async () => {
  using folder = scratch();
  await using machine = await bootWithRawDisks(folder);
  const input = seeded(1).bytes(40_001);
  for (const [drive, { path, bytes }] of Object.entries(machine.images)) {
    assertSame((await machine.run(`cat /${drive}`)).bytes, bytes);
    await machine.output(`dd of=/${drive} bs=18431 seek=1 conv=notrunc && sync`, { input });
    bytes.set(input, 18431);
    assertSame(Deno.readFileSync(path), bytes);
  }
  assert.match(await machine.output("cat /proc/interrupts"), /\b6\b.*[1-9][^]*\b14\b.*[1-9]/);
});

Deno.test("a raw disk that is absent, protected or full says so [R11, R15]", async () => {
  using folder = scratch();
  await using machine = await bootWithRawDisks(folder, { readOnly: ["hdd1"] });
  const complaint = async (line, input) => (await machine.run(line, { input })).stderr;
  assert.match(await complaint("cat /hdd2"), /No such (device|file)/);
  assert.match(await complaint("cat /fdd1"), /No such (device|file)/);
  assert.match(await complaint("echo x > /hdd1"), /Read-only/);
  assert.match(await complaint("cat > /fdd0", new Uint8Array(FLOPPY_SIZE + 1)), /No space left/);
});

Deno.test("a bad sector is an I/O error to a program, and a line in dmesg", async () => {
  using folder = scratch();
  await using machine = await bootWithRawDisks(folder, { faults: ["bad-sector:hdd1:100"] });
  assert.match((await machine.run("dd if=/hdd1 skip=100 count=1")).stderr, /Input\/output error/);
  assert.equal((await machine.run("dd if=/hdd1 skip=101 count=1")).bytes.length, SECTOR);
  assert.match(await machine.output("dmesg"), /hdd1: cannot read sector 100: uncorrectable/);
});

Deno.test("a copy between disks is right through passing faults and driver crashes", async () => {
  using folder = scratch();
  const faults = [
    ...["read-error:fdd0:7", "lost-interrupt:fdd0:31", "crash:fdd:20"],
    ...["write-error:hdd1:5", "lost-interrupt:hdd1:11", "read-error:hdd0:3", "crash:hdd:40"],
  ];
  await using machine = await bootWithRawDisks(folder, { faults });
  const piece = "dd if=/fdd0 of=/hdd1 bs=61440 skip=$i seek=$i count=1 conv=notrunc";
  await machine.output(`for i in $(seq 0 23); do ${piece} || exit; done`);
  const { hdd1, fdd0 } = machine.images;
  assertSame(Deno.readFileSync(hdd1.path).subarray(0, FLOPPY_SIZE), fdd0.bytes);
  const log = await machine.output("dmesg");
  for (
    const line of [/fdd0: .* CRC/, /hdd1: .* CRC/, /hdd1: .* lost interrupt/, /injected crash/]
  ) {
    assert.match(log, line);
  }
});

Deno.test("power-cut stops the machine with exactly that many sectors written", async () => {
  using folder = scratch();
  await using machine = await bootWithRawDisks(folder, { faults: ["power-cut:hdd1:1234"] });
  await Promise.allSettled([machine.run("cat /zero > /hdd1")]);
  assert.deepEqual(await machine.stopped, { safe: false, powerCut: true });
  const { path, bytes } = machine.images.hdd1;
  assertSame(Deno.readFileSync(path), bytes.fill(0, 0, 1234 * SECTOR));
});
