/** The checks of `fdd.ts` and `hdd.ts`. Each transfer is judged by the image itself. */
import { join } from "node:path";
import { writeAll } from "../../host/files.ts";
import { SECTOR_SIZE } from "../api.ts";
import { Bench, type Remote } from "../bench/bench.ts";
import type { Fitting } from "../bench/rig.ts";
import {
  buffer,
  type Checks,
  expect,
  expectBytes,
  expectRefusal,
  Failure,
  type Trial,
} from "./trial.ts";

type Image = Fitting["disks"][number] & { number: number; sectors: number };
/** A disk's number, a first sector and a count. */
type Run = [number, number, number];

const Floppy = { SECTORS: 2880, TRACK: 18, DOR: 0x3f2, MSR: 0x3f4, FIFO: 0x3f5 };
const Fdc = { READY: 0x80, RUNNING: 0x0c, SENSE_INTERRUPT: 0x08, NOTHING_TO_SENSE: 0x80 };
const ATA_CHANNELS = { primary: 0x1f0, secondary: 0x170 };
const Ata = { DEVICE: 6, STATUS: 7, BSY_OR_DRQ: 0x88 };
/** A disk with more sectors than this needs the bits of the address that are in DEVICE. */
const THREE_BYTES = 2 ** 24;

export const checks: Checks = {
  async 10(trial) {
    const bench = await Bench.forDriver(trial, { disks: floppies(trial) });
    if (!(await bench.hands("written")).includes(Floppy.DOR)) {
      throw new Failure("never reset the controller: it wrote nothing to DOR");
    }
    const running = await bench.hands("inb", Floppy.DOR) & Fdc.RUNNING;
    expect("left the wrong bits 2 (run) and 3 (IRQ and DMA) in DOR", running, Fdc.RUNNING);
    const status = await bench.hands("inb", Floppy.MSR);
    expect("left the controller in the middle of a command, as MSR shows", status, Fdc.READY);
    await bench.hands("outb", Floppy.FIFO, Fdc.SENSE_INTERRUPT);
    if (await bench.hands("inb", Floppy.FIFO) !== Fdc.NOTHING_TO_SENSE) {
      throw new Failure("left an interrupt unsensed: a reset needs four SENSE INTERRUPTs");
    }
  },

  11: (trial) => checkOpening(trial, floppies(trial), [-1, 4]),

  async 12(trial) {
    await checkTransfers(trial, "read", floppies(trial), floppyRuns(trial));
    await checkAsRoot(trial, "fat12");
  },

  13: (trial) => checkTransfers(trial, "write", floppies(trial), floppyRuns(trial)),

  async 14(trial) {
    for (const numbers of [[0, 1, 2, 3], ...twoHalves(trial), []]) {
      const bench = await Bench.forDriver(trial, { disks: hardDisks(trial, numbers) });
      const written = await bench.hands("written");
      for (const [name, base] of Object.entries(ATA_CHANNELS)) {
        if (numbers.length === 4 && !written.includes(base + Ata.STATUS)) {
          throw new Failure(`gave no command on the ${name} channel, where there are two disks`);
        }
        if (await bench.hands("inb", base + Ata.STATUS) & Ata.BSY_OR_DRQ) {
          throw new Failure(`left a command unfinished on the ${name} channel: read all 256 words`);
        }
      }
    }
  },

  async 15(trial) {
    for (const numbers of twoHalves(trial)) {
      const absent = [-1, 0, 1, 2, 3, 4].filter((number) => !numbers.includes(number));
      await checkOpening(trial, hardDisks(trial, numbers), absent);
    }
  },

  async 16(trial) {
    await checkHardDisks(trial, "read");
    await checkAsRoot(trial, "ext2");
  },

  17: (trial) => checkHardDisks(trial, "write"),
};

function makeImage(trial: Trial, number: number, sectors: number): Image {
  const drive = `${trial.file.module}${number}`;
  const path = join(Deno.makeTempDirSync({ dir: trial.scratch }), drive);
  using file = Deno.openSync(path, { write: true, create: true });
  file.truncateSync(sectors * SECTOR_SIZE);
  return { drive, path, number, sectors };
}

function floppies(trial: Trial): Image[] {
  return [0, 1].map((number) => makeImage(trial, number, Floppy.SECTORS));
}

/** The first is large. Its image is sparse, and takes no room. */
function hardDisks(trial: Trial, numbers: number[]): Image[] {
  return numbers.map((number, index) =>
    makeImage(trial, number, (index === 0 ? THREE_BYTES : 0) + trial.random.between(1e5, 1e6))
  );
}

/** Two pairs of disks, so that each place is seen full and empty. */
function twoHalves({ random }: Trial): number[][] {
  const numbers = random.shuffled([0, 1, 2, 3]);
  return [numbers.slice(0, 2), numbers.slice(2)];
}

function floppyRuns({ random }: Trial): Run[] {
  const { TRACK, SECTORS } = Floppy;
  const cylinder = () => random.between(2, 70) * 2 * TRACK;
  return [
    [0, 0, 1],
    [0, random.between(1, 8), random.between(2, 8)],
    [0, cylinder() + TRACK + random.between(0, TRACK - 1), 1],
    [1, cylinder() + TRACK - 2, 5],
    [0, cylinder() + 2 * TRACK - 1, 3],
    [1, cylinder() + random.between(1, TRACK), random.between(140, 160)],
    [1, SECTORS - 1, 1],
  ];
}

function checkHardDisks(trial: Trial, move: "read" | "write"): Promise<void> {
  const { random } = trial;
  const images = hardDisks(trial, random.shuffled([0, 1, 2, 3]));
  const { number: large, sectors } = images[0]!;
  return checkTransfers(trial, move, images, [
    [large, 0, 1],
    [large, random.between(1, 200), random.between(2, 5)],
    ...[0, 1, 2, 3].map((number): Run => [number, random.between(0x10200, 0x18000), 2]),
    [large, THREE_BYTES + random.between(0x10200, 0x18000), 1],
    [large, sectors - 1, 1],
    [large, random.between(1000, 9000), random.between(258, 270)],
  ]);
}

async function checkOpening(trial: Trial, images: Image[], absent: number[]): Promise<void> {
  const opener = `${trial.file.module}_open`;
  const bench = await Bench.forDriver(trial, { disks: images });
  for (const { number, sectors } of images) {
    const disk = await bench.open("disk", opener, number);
    expect("gave the wrong size, in bytes", await bench.get(disk, "size"), sectors * SECTOR_SIZE);
  }
  for (const number of absent) {
    expect("opened a disk that is not there", await bench.call(opener, number), undefined);
  }
}

async function checkTransfers(trial: Trial, move: "read" | "write", images: Image[], runs: Run[]) {
  // No run reaches this sector, and QEMU's disks have no bad ones.
  const faulty = images[0]!;
  const bad = faulty.sectors - Floppy.TRACK - trial.random.between(1, 8);
  const disks = images.map((image) => image === faulty ? { ...image, badSector: bad } : image);
  const bench = await Bench.forDriver(trial, { disks });
  const opened: Remote[] = [];
  for (const { number, drive } of images) {
    opened[number] = await bench.open(drive, `${trial.file.module}_open`, number);
  }
  const transfer = async ([number, first, count]: Run): Promise<void> => {
    const image = images.find((image) => image.number === number)!;
    await checkTransfer(trial, bench, move, opened[number]!, image, first, count);
  };
  for (const run of runs) await transfer(run);

  const size = faulty.sectors * SECTOR_SIZE;
  const refusals: [string, number, number][] = [
    ["the position is not a multiple of 512", SECTOR_SIZE + 256, SECTOR_SIZE],
    ["the length is not a multiple of 512", 0, SECTOR_SIZE + 256],
    ["the run goes past the end of the disk", size - SECTOR_SIZE, 2 * SECTOR_SIZE],
    ["the position is negative", -SECTOR_SIZE, SECTOR_SIZE],
  ];
  if (!trial.qemu) refusals.push(["the disk reported an error", bad * SECTOR_SIZE, SECTOR_SIZE]);
  const last = sectorsOf(faulty, faulty.sectors - 1, 1);
  for (const [why, position, length] of refusals) {
    expectRefusal(why, await bench.on(opened[faulty.number]!, move, position, buffer(length)));
    expectBytes(
      "failed, but changed the last sector",
      sectorsOf(faulty, faulty.sectors - 1, 1),
      last,
    );
  }
  await transfer([faulty.number, trial.random.between(1, 200), 1]);
}

/** The sectors on both sides of the run are filled too, to see that a write leaves them alone. */
async function checkTransfer(
  { random }: Trial,
  bench: Bench,
  move: "read" | "write",
  disk: Remote,
  image: Image,
  first: number,
  count: number,
): Promise<void> {
  const start = Math.max(first - 1, 0);
  const length = Math.min(first + count + 1, image.sectors) - start;
  const around = random.bytes(length * SECTOR_SIZE);
  {
    using file = Deno.openSync(image.path, { write: true });
    file.seekSync(start * SECTOR_SIZE, Deno.SeekMode.Start);
    writeAll(file, around);
  }
  const run = around.subarray((first - start) * SECTOR_SIZE).subarray(0, count * SECTOR_SIZE);
  if (move === "write") run.set(random.bytes(run.length));
  const bytes = buffer(move === "write" ? run : run.length);
  const where = `${count} sector${count === 1 ? "" : "s"} at sector ${first}`;
  const result = await bench.on(disk, move, first * SECTOR_SIZE, bytes);
  expect(`returned the wrong count for ${where}`, result, run.length);
  const got = move === "read" ? bytes : sectorsOf(image, first, count);
  expectBytes(`${move === "read" ? "gave" : "left"} the wrong bytes for ${where}`, got, run);
  expectBytes(`changed the disk beside ${where}`, sectorsOf(image, start, length), around);
}

function sectorsOf({ path }: Image, first: number, count: number): Uint8Array {
  using file = Deno.openSync(path);
  const bytes = new Uint8Array(count * SECTOR_SIZE);
  file.seekSync(first * SECTOR_SIZE, Deno.SeekMode.Start);
  file.readSync(bytes);
  return bytes;
}

/** The machine must load its programs through the driver. */
async function checkAsRoot(trial: Trial, format: "fat12" | "ext2"): Promise<void> {
  if (trial.qemu) return;
  const { TestMachine } = await import("./machine.ts");
  const text = trial.random.word(40);
  const machine = await TestMachine.start(trial, { format, files: { "/text": text } });
  await machine.expectOutput("cat /disk/text", text);
}
