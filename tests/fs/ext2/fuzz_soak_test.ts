/** Scribbles on each kind of record. The only failure allowed is a `SystemError`. */
import assert from "node:assert/strict";
import { ext2 } from "../../../fs/ext2/mod.ts";
import { SystemError } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { seeded } from "../../support/random.ts";
import { everyCut, toSectors } from "../../support/power_cut.ts";
import { ask, change, put, test, theirs } from "./e2fsprogs.ts";

const SOAK = Boolean(Deno.env.get("SOAK"));
const ROUNDS = SOAK ? 3000 : 80;
const BLOCK = 1024;

/** Checksums would catch every scribble first, so the ext4 volume has none. */
const SHAPES = { ext2: "-O ^resize_inode", ext4: "-t ext4 -O ^metadata_csum,inline_data" };

/** A small volume of several groups, and where each kind of record lies in it. */
function sample(type) {
  const disk = theirs(`-b 1024 -g 512 -N 64 -I 256 ${SHAPES[type]}`, "2100K", (tree) => {
    Deno.mkdirSync(`${tree}/small`);
    Deno.writeTextFileSync(`${tree}/small/file`, "x".repeat(90));
  });
  change(disk, (volume, root) => {
    const inner = volume.mkdir(volume.mkdir(root, "a"), "b");
    const file = put(volume, inner, "file", new Uint8Array(20_000).fill(1));
    for (let i = 1; i < 7; i++) volume.write(file, i * 2 ** 26, Uint8Array.of(1));
    for (let i = 0; i < 5; i++) volume.link(inner, `${i}`.repeat(250), file);
    for (const size of [9, 300]) {
      volume.setExtendedAttribute(file, `user.${size}`, new Uint8Array(size));
    }
    volume.symlink(root, "slow", "t".repeat(80));
    volume.symlink(root, "fast", "t");
  });
  const blocks = (request, pattern) =>
    [...ask(disk, request).stdout.matchAll(pattern)].map((match) => Number(match[1]));
  const spans = (blocks, length) => blocks.map((block) => [block * BLOCK, length]);
  const [table] = blocks("imap <1>", /block (\d+)/g);
  const regions = {
    "the superblock": [[1024, 104], [1024 + 204, 170]],
    "the descriptors": spans([2], 256),
    "the bitmaps": spans(blocks("stats", /bitmap at (\d+)/g).slice(0, 2), 32),
    "the inodes": [1, 7, 10, 11, 12, 13, 14, 15].map((i) => [table * BLOCK + i * 256, 200]),
    "folders": spans(["/", "a", "a/b"].flatMap((path) => blocks(`blocks ${path}`, /(\d+)/g)), 80),
    "maps and attributes": spans(blocks("stat a/b/file", /(?:IND\):|ETB0\):|ACL: )(\d+)/g), 100),
  };
  const cases = Object.entries(regions).map(([what, spans]) => ({ what, spans, start: disk }));
  if (type === "ext2") return cases;
  const busy = Object.assign(disk.clone(), { log: [] });
  change(busy, (volume, root) => volume.mkdir(root, "in the journal"));
  const { disk: start } = everyCut(disk, toSectors(busy.log))
    .find(({ disk }) => ext2.mount(disk).lookup(2, "in the journal"));
  const log = blocks("blocks <8>", /(\d+)/g).slice(0, 12);
  return [...cases, { what: "the journal", spans: spans([log[0], log[1], ...log], 100), start }];
}

function tolerating(call) {
  try {
    return call();
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
  }
}

/** Reads, changes and removes everything that can be reached. */
function exercise(volume, folder, depth = 0) {
  assert.ok(depth < 64, "The tree has no end");
  const buffer = new Uint8Array(30_000);
  for (const { name } of tolerating(() => [...volume.list(folder, 0)]) ?? []) {
    const file = tolerating(() => volume.lookup(folder, name));
    const stat = file && tolerating(() => volume.stat(file));
    if (!stat) continue;
    if (stat.kind === FileKind.DIRECTORY) exercise(volume, file, depth + 1);
    const calls = [
      () => volume.readlink(file),
      () => volume.findData(file, 30_000),
      () => volume.extendedAttributes(file),
      () => volume.setExtendedAttribute(file, "user.new", buffer.subarray(0, 20)),
      () => volume.read(file, 0, buffer),
      () => volume.read(file, Math.max(0, stat.size - 100), buffer),
      () => volume.write(file, 15_000, buffer),
      () => volume.truncate(file, 13_000),
      () => volume.rename(folder, name, volume.root, `moved ${file}`),
      () => volume[stat.kind === FileKind.DIRECTORY ? "rmdir" : "unlink"](2, `moved ${file}`),
    ];
    calls.forEach(tolerating);
  }
  tolerating(() => volume.mkdir(volume.root, `new ${folder}`));
}

for (const type of Object.keys(SHAPES)) {
  test(`${type} never crashes or hangs on a scribbled volume, and a repair leaves it sound`, () => {
    const cases = sample(type);
    const { next, pick } = seeded(1);
    let repaired = 0;
    for (const { what, spans, start } of cases) {
      for (let round = 0; round < ROUNDS; round++) {
        const disk = start.clone();
        for (let i = next(3); i >= 0; i--) {
          const [position, length] = pick(spans);
          const bytes = pick([[next(256)], [next(20)], [0, 0], [255, 255, 255, 255]]);
          disk.poke(position + (next(length) & -bytes.length), bytes);
        }
        try {
          const copy = disk.clone();
          const problems = tolerating(() => ext2.check(copy, { repair: true }));
          if (problems?.length && problems.every(({ mendable }) => mendable)) {
            assert.deepEqual(ext2.check(copy, { repair: false }), []);
            repaired++;
          }
          const volume = tolerating(() => ext2.mount(disk));
          if (!volume) continue;
          exercise(volume, volume.root);
          tolerating(() => volume.space());
          tolerating(() => volume.unmount());
        } catch (error) {
          throw new Error(`Round ${round} of scribbling on ${what}`, { cause: error });
        }
      }
    }
    assert.ok(repaired > ROUNDS);
    if (SOAK) {
      console.log(`${type}: ${cases.length * ROUNDS} scribbled volumes, ${repaired} repaired`);
    }
  });
}
