import assert from "node:assert/strict";
import { mountImage } from "../../images/mount.ts";
import { install } from "../support/inside.ts";
import { bootMachine, hornero, spawnHornero } from "../support/machine.ts";
import { seeded } from "../support/random.ts";
import { scratch } from "../support/scratch.ts";
import { systemDisk } from "../support/system_disk.ts";
import { run, testWith } from "../support/tools.ts";
import { FORMATS, readTree } from "../support/volumes.ts";

const SOAK = Boolean(Deno.env.get("SOAK"));
const KILLS = SOAK ? 25 : 1;
const KEPT = 6;

/** File N holds this many bytes, all of which are its mark. */
const sizeOf = (n) => 1 + n * 7919 % 20_000;
const markOf = (n) => 1 + n % 255;

/** Runs in the machine: makes, renames and removes files, and prints each number once it is synced. */
function load({ sys, writeFile, print, args, hornero = sys.hornero }, sizeOf, markOf, kept) {
  [sizeOf, markOf] = [sizeOf, markOf].map((source) => hornero.evaluate(source, "/load"));
  for (let n = Number(args[1]);; n++) {
    writeFile(`/disk/etc/new ${n}`, new Uint8Array(sizeOf(n)).fill(markOf(n)));
    sys.rename(`/disk/etc/new ${n - 1}`, `/disk/home/old ${n - 1}`);
    sys.unlink(`/disk/home/old ${n - kept}`);
    if (sys.sync() === 0) print(n);
  }
}

/** Kills the machine soon after it has printed some lines. Returns the last number that it printed. */
async function killUnderLoad(args, random) {
  const child = spawnHornero(args, { stderr: "inherit" });
  const wanted = 2 + random.next(8);
  let text = "";
  let timer;
  for await (const part of child.stdout.pipeThrough(new TextDecoderStream())) {
    text += part;
    if (text.split("\n").length > wanted) {
      timer ??= setTimeout(() => child.kill("SIGKILL"), random.next(20));
    }
  }
  assert.equal((await child.status).signal, "SIGKILL");
  return Number(text.trimEnd().split("\n").at(-1));
}

for (const { type, fsck } of FORMATS) {
  testWith([fsck], `kill -9 of the host under load loses nothing synced on ${type}`, async () => {
    using folder = scratch();
    const pristine = await systemDisk(folder.path("pristine.img"), {
      type,
      size: type === "fat12" ? 2 ** 23 : undefined,
    });
    const program = "/disk/load.pso";
    {
      await using machine = await bootMachine({ hdd0: pristine });
      const path = await install(machine, load, String(sizeOf), String(markOf), KEPT);
      await machine.output(`mv ${path} ${program}`);
    }
    const random = seeded(9);
    const image = folder.path("disk.img");
    for (let kill = 0; kill < KILLS; kill++) {
      Deno.copyFileSync(pristine, image);
      const last = await killUnderLoad(
        ["exec", "--hdd0", image, `${program} ${100 * kill + 10}`],
        random,
      );
      const verify = async () => {
        using mounted = await mountImage(image, { readOnly: true });
        const tree = readTree(mounted.volume);
        for (const n of [last - 1, last]) {
          const found = tree.get(`/home/old ${n}`) ?? tree.get(`/etc/new ${n}`);
          assert.deepEqual(found, new Uint8Array(sizeOf(n)).fill(markOf(n)), `file ${n}`);
        }
        for (const [path, bytes] of tree) {
          const n = /(?:new|old) (\d+)$/.exec(path)?.[1];
          if (n) assert.ok(bytes.every((byte) => byte === markOf(Number(n)) || byte === 0), path);
        }
      };
      await verify();
      assert.equal((await hornero(["exec", "--hdd0", image, "touch recovered"])).code, 0);
      await verify();
      run(fsck, [type === "ext2" ? "-fn" : "-n", image]);
    }
    if (SOAK) console.log(`${type}: ${KILLS} kills`);
  });
}
