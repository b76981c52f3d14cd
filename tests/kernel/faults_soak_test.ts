import assert from "node:assert/strict";
import { createImage } from "../../images/create_image.ts";
import { install, procTable } from "../support/inside.ts";
import { bootMachine } from "../support/machine.ts";
import { seeded } from "../support/random.ts";
import { scratch } from "../support/scratch.ts";
import { systemDisk } from "../support/system_disk.ts";
import { run, testWith } from "../support/tools.ts";

const SOAK = Boolean(Deno.env.get("SOAK"));
const DRIVERS = ["con", "serial", "fdd", "hdd"];
const FAULTS_EACH = SOAK ? 2500 : 8;

/** Runs in the machine: writes files, and reads them back from past the cache, until told to stop. */
function diskLoad({ sys, writeFile, readFile, makeStat, args }) {
  for (let round = 1;; round++) {
    const path = `${args[1]}/file${round % 3}`;
    const bytes = new Uint8Array(300_000 + round % 999).map((_, at) => at * round >> 3);
    writeFile(path, bytes);
    if (sys.sync(sys.open(path, 1)) !== 0 || sys.close(3) !== 0) sys.exit(2);
    const back = readFile(path);
    if (back.length !== bytes.length || back.some((byte, at) => byte !== bytes[at])) sys.exit(3);
    if (sys.stat(`${args[1]}/stop`, makeStat()) === 0) return;
  }
}

testWith(
  ["e2fsck", "fsck.fat"],
  "faults in all four drivers under load change no byte",
  async () => {
    using folder = scratch();
    const [hdd0, fdd0] = [await systemDisk(folder.path("root.img")), folder.path("floppy.img")];
    await createImage(fdd0, { fs: "fat12", size: 1440 * 1024, label: "" });
    const hangEvery = SOAK ? 997 : 1e6;
    const faults = DRIVERS.flatMap((name) => [`crash:${name}:11`, `hang:${name}:${hangEvery}`]);
    await using machine = await bootMachine({ hdd0, fdd0, com1: "listen:0", faults });
    const counts = () =>
      machine.kernel.servers.all.filter(({ spec }) => DRIVERS.includes(spec.name));
    const enough = (name) =>
      counts().find(({ spec }) => spec.name === name).restarts >= FAULTS_EACH;
    const loader = await install(machine, diskLoad);

    async function onDisk(name, path) {
      const load = machine.output(`${loader} ${path}`);
      while (!enough(name)) await Promise.race([load, machine.output("sleep 0.1")]);
      await machine.output(`touch ${path}/stop`);
      await load;
    }

    async function onSerial() {
      using client = await Deno.connect(machine.addresses.com1);
      machine.run("exec 3<>/serial0; cat <&3 >&3");
      const random = seeded(4);
      while (!enough("serial")) {
        const sent = random.bytes(1 + random.next(3000));
        for (let at = 0; at < sent.length;) at += await client.write(sent.subarray(at));
        const back = new Uint8Array(sent.length);
        for (let at = 0; at < back.length;) at += await client.read(back.subarray(at));
        assert.deepEqual(back, sent);
      }
    }

    async function onConsole() {
      machine.run(
        "exec 3<>/console; echo ready >&3; while read line; do echo got $line; done <&3 >&3",
      );
      await machine.waitFor("ready");
      for (let line = 1; !enough("con"); line++) {
        await machine.type(`line ${line} ñ\r`);
        const before = line === 1 ? "ready" : `got line ${line - 1} ñ`;
        await machine.waitFor(`${before}\nline ${line} ñ\ngot line ${line} ñ\n`);
      }
    }

    await Promise.all([
      onDisk("hdd", "/disk/tmp"),
      onDisk("fdd", "/mnt/fdd0"),
      onSerial(),
      onConsole(),
    ]);
    const servers = await procTable(machine, "servers");
    assert.deepEqual(
      servers.filter(([, name, , restarts]) => name.startsWith("fs-") && restarts !== "0"),
      [],
    );
    assert.deepEqual(await machine.powerOff(), { safe: true, powerCut: false });
    run("e2fsck", ["-fn", hdd0]);
    run("fsck.fat", ["-n", fdd0]);
    if (SOAK) {
      console.log(
        counts().map(({ spec, restarts }) => `${spec.name} ${restarts}`).join(", "),
      );
    }
  },
);
