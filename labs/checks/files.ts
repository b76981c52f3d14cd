/** The checks of `fat12.ts`, `fat16.ts`, `fat32.ts` and `ext2.ts`. */
import { Errno, Mode } from "../api.ts";
import { Bench, DISK, type Remote } from "../bench/bench.ts";
import { FAR, type Format, SampleVolume, type Shape, SHAPES, type Use } from "./sample_volume.ts";
import {
  buffer,
  type Checks,
  expect,
  expectBytes,
  expectRefusal,
  fail,
  show,
  type Trial,
} from "./trial.ts";

const { READ, WRITE, CREATE, TRUNCATE, APPEND } = Mode;
const KIB = 1024;
/** On ext2 with blocks of 1 KiB, a file this large needs a double indirect block. */
const LARGE = 280 * KIB;

export const checks: Checks = {
  20: (trial) => inBothShapes(trial, "reading", checkOpening),
  21: (trial) => inBothShapes(trial, "reading", checkReading),

  async 22(trial) {
    await inBothShapes(trial, "reading", checkSeeking);
    const text = trial.random.word(3000);
    const { TestMachine } = await import("./machine.ts");
    const format = trial.file.module as Format;
    const machine = await TestMachine.start(trial, { format, files: { "/text": text } });
    await machine.expectOutput("cat /disk/text", text);
  },

  async 23(trial) {
    await inBothShapes(trial, "writing", checkWriting);
    await checkFullDisk(await Files.start(trial, 0, "filling"));
  },
};

/** An open file of the student's, and where it should be. */
interface Opened extends Remote {
  path: string;
  position: number;
}

/** A student's file system on a sample volume. Each call here is checked as it is made. */
class Files {
  static async start(trial: Trial, shape: 0 | 1, use: Use) {
    const format = trial.file.module as Format;
    const volume = await SampleVolume.make(format, SHAPES[format][shape], trial.random, use);
    const bench = await Bench.forDisk(trial, volume.bytes, use === "reading");
    const { explain } = trial;
    trial.explain = (failure) => `${explain(failure)}\n${describe(format, volume.shape)}`;
    return new Files(trial, volume, bench);
  }

  constructor(readonly trial: Trial, readonly volume: SampleVolume, readonly bench: Bench) {}

  async open(path: string, mode: number, name = "file"): Promise<Opened> {
    const { files, format } = this.volume;
    const file = await this.bench.open(name, `${format}_open`, DISK, path, mode);
    if (mode & TRUNCATE || mode & CREATE && !files.has(path)) files.set(path, new Uint8Array());
    return { ...file, path, position: 0 };
  }

  async refuse(call: "open" | "list", path: string, errno: Errno, why: string): Promise<void> {
    const mode = call === "open" ? [READ] : [];
    const result = await this.bench.call(`${this.volume.format}_${call}`, DISK, path, ...mode);
    expect(`is wrong when ${why}`, result, -errno);
  }

  async read(file: Opened, length: number, contents = this.volume.files.get(file.path)!) {
    const expected = contents.subarray(file.position, file.position + length);
    const where = `at position ${file.position} of ${contents.length}`;
    const into = buffer(length);
    expect(
      `returned the wrong count ${where}`,
      await this.bench.on(file, "read", into),
      expected.length,
    );
    expectBytes(`gave the wrong bytes ${where}`, into.subarray(0, expected.length), expected);
    file.position += expected.length;
  }

  async seek(file: Opened, position: number): Promise<void> {
    expect("did not return the position", await this.bench.on(file, "seek", position), position);
    file.position = position;
  }

  /** Writes random bytes, all of which must fit, and judges the volume. */
  async write(file: Opened, length: number): Promise<void> {
    const bytes = this.trial.random.bytes(length);
    expect("returned the wrong count", await this.bench.on(file, "write", buffer(bytes)), length);
    this.wrote(file, bytes);
  }

  wrote(file: Opened, bytes: Uint8Array): void {
    const old = this.volume.files.get(file.path)!;
    const all = new Uint8Array(Math.max(old.length, file.position + bytes.length));
    all.set(old);
    all.set(bytes, file.position);
    file.position += bytes.length;
    this.volume.files.set(file.path, all);
    this.volume.judge([file.path]);
  }
}

async function inBothShapes(trial: Trial, use: Use, check: (it: Files) => Promise<void>) {
  for (const shape of [0, 1] as const) await check(await Files.start(trial, shape, use));
}

function describe(format: Format, { size, blockSize }: Shape): string {
  const unit = format === "ext2" ? "blocks" : "clusters";
  return `The volume has ${size / KIB} KiB, in ${unit} of ${blockSize} bytes.`;
}

/** The files that every file system can reach by name, with the first and last of the crowd. */
function somePaths({ paths, files }: SampleVolume): string[] {
  const crowd = [...files.keys()].filter((path) => path.startsWith(`${paths.inner}/`));
  return [paths.small, paths.prefix, paths.empty, paths.large, crowd[0]!, crowd.at(-1)!];
}

async function checkOpening(it: Files): Promise<void> {
  const { bench, volume, volume: { paths, files, format } } = it;
  const isFat = format !== "ext2";
  for (const path of somePaths(volume)) {
    const size = await bench.get(await it.open(path, READ), "size");
    expect("gave a file of the wrong size", size, files.get(path)!.length);
  }
  if (isFat) await it.open(paths.large.toUpperCase(), READ);
  else await it.open(paths.long, READ);
  await it.refuse("open", paths.small.slice(0, -1), Errno.ENOENT, "there is no such file");
  await it.refuse("open", paths.deleted, Errno.ENOENT, "the file has been deleted");
  await it.refuse("open", `/${paths.label}`, Errno.ENOENT, "that is only the volume's label");
  await it.refuse("open", `/nowhere${paths.small}`, Errno.ENOENT, "a folder on the way is missing");
  await it.refuse("open", `${paths.small}/x`, Errno.ENOTDIR, "the path goes through a file");
  await it.refuse("open", paths.inner, Errno.EISDIR, "the path names a folder");
  await it.refuse("open", "/", Errno.EISDIR, "the path names the root folder");
  await it.refuse("list", "/nowhere", Errno.ENOENT, "there is no such folder");
  for (const folder of ["/", paths.folder, paths.inner]) {
    const got = await bench.call(`${format}_list`, DISK, folder);
    if (!Array.isArray(got)) fail("gave no list", show(got), "an array of names");
    // On FAT, either of a file's two names will do, in either case.
    const plain = (name: unknown): string =>
      isFat ? String(name).toLowerCase().replace(/^a ?long.*/, "a long name") : String(name);
    const [names, expected] = [got.map(plain), volume.namesIn(folder).map(plain)];
    expect("left names out", expected.filter((name) => !names.includes(name)).slice(0, 3), []);
    expect("made names up", names.filter((name) => !expected.includes(name)).slice(0, 3), []);
    expect("gave the wrong number of names", names.length, expected.length);
  }
}

async function checkReading(it: Files): Promise<void> {
  const { trial: { random }, volume, volume: { paths, files, shape } } = it;
  for (const path of somePaths(volume)) {
    const file = await it.open(path, READ);
    await it.read(file, files.get(path)!.length + random.between(1, 2000));
    await it.read(file, 10);
  }
  const [one, other] = [
    await it.open(paths.large, READ),
    await it.open(paths.large, READ, "other"),
  ];
  await it.read(one, 1);
  await it.read(one, shape.blockSize - 1);
  await it.read(other, 100);
  while (one.position < files.get(paths.large)!.length) {
    await it.read(one, random.between(1, 60_000));
  }
  if (volume.format === "ext2") {
    await it.read(await it.open(paths.sparse, READ), 20 * KIB, new Uint8Array(20 * KIB));
  }
}

async function checkSeeking(it: Files): Promise<void> {
  const { trial: { random }, bench, volume, volume: { paths, files, shape: { blockSize } } } = it;
  const file = await it.open(paths.large, READ);
  const { length } = files.get(paths.large)!;
  const anywhere = Array.from({ length: 5 }, () => random.between(0, length));
  for (const position of [length - 5, 0, 3 * blockSize, blockSize - 1, length, ...anywhere, 7]) {
    await it.seek(file, position);
    await it.read(file, random.between(10, 3 * blockSize));
  }
  expectRefusal("the position is negative", await bench.on(file, "seek", -1));
  expectRefusal("the position is past the end", await bench.on(file, "seek", length + 1));
  await it.read(file, 10);
  if (volume.format !== "ext2") return;
  const sparse = await it.open(paths.sparse, READ);
  await it.seek(sparse, FAR);
  await it.read({ ...sparse, position: 0 }, KIB, volume.farBytes);
}

async function checkWriting(it: Files): Promise<void> {
  const { trial: { random }, bench, volume, volume: { paths, files, shape: { blockSize } } } = it;
  const reader = await it.open(paths.small, READ);
  expectRefusal("the file is open only for reading", await bench.on(reader, "write", buffer(5)));
  const writer = await it.open(paths.small, WRITE);
  expectRefusal("the file is open only for writing", await bench.on(writer, "read", buffer(5)));
  await it.write(writer, 20);
  await it.write(writer, 3 * blockSize);
  await it.read(reader, 2 * blockSize);

  const large = await it.open(paths.large, READ | WRITE);
  await it.seek(large, random.between(blockSize + 1, 100_000));
  await it.write(large, random.between(blockSize, 3 * blockSize));
  const empty = await it.open(paths.empty, WRITE);
  await it.write(empty, blockSize);
  await it.write(empty, 1);

  const shared = `/${random.word(5)}.new`;
  const appenders = [
    await it.open(shared, WRITE | CREATE | APPEND, "one"),
    await it.open(shared, WRITE | CREATE | APPEND, "other"),
  ];
  for (const file of [...appenders, ...appenders]) {
    file.position = files.get(shared)!.length;
    await it.write(file, random.between(blockSize / 2, 2 * blockSize));
  }
  // So many that a folder has to grow, into blocks that hold old bytes.
  const emptied = await it.open(paths.large, WRITE | TRUNCATE);
  volume.judge([paths.large]);
  const entries = blockSize <= KIB ? 70 : 3;
  for (let i = 0; i < entries; i++) {
    await it.open(`${paths.folder}/${random.word(6)}${i}.dat`, WRITE | CREATE);
  }
  volume.judge([]);
  await it.write(emptied, LARGE + random.between(1, blockSize));
  volume.judge();
}

async function checkFullDisk(it: Files): Promise<void> {
  const last = await it.open("/last", WRITE | CREATE);
  const bytes = it.trial.random.bytes(LARGE);
  const count = await it.bench.on(last, "write", buffer(bytes));
  if (typeof count !== "number" || count <= 0 || count >= LARGE) {
    fail("is wrong when only some of the bytes fit", show(count), "the count of those that fit");
  }
  it.wrote(last, bytes.subarray(0, count));
  const result = await it.bench.on(last, "write", buffer(LARGE));
  expect("is wrong when the disk is full", result, -Errno.ENOSPC);
  it.volume.judge();
}
