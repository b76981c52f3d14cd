import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { Errno } from "../../kernel/abi/errno.ts";
import { inside, procTable } from "../support/inside.ts";
import { bootMachine, hornero } from "../support/machine.ts";
import { seeded } from "../support/random.ts";
import { scratch } from "../support/scratch.ts";
import { systemDisk } from "../support/system_disk.ts";
import { run, testWith } from "../support/tools.ts";
import { until } from "../support/until.ts";

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

async function restarts(machine, name) {
  return Number((await procTable(machine, "servers")).find((row) => row[1] === name)[3]);
}

/** Source for `inside`: kills a server, and waits until it has been replaced. */
function killServer({ sys, readText }, name) {
  const row = () =>
    readText("/proc/servers").split("\n").map((it) => it.split(/ +/)).find((it) => it[1] === name);
  const [pid, , , before] = row();
  sys.kill(Number(pid));
  while (row()[3] === before) sys.sleep(1);
}

Deno.test("a copy finishes with the right hash while its driver is killed again and again", async () => {
  await using machine = await bootMachine();
  const input = seeded(7).bytes(24 * 2 ** 20);
  await machine.output("cat > big", { input });
  const copied = machine.output(
    "until test -e stop; do cp big copy || exit; cmp big copy || exit; done",
  );
  while (await restarts(machine, "hdd") < 5) await machine.output("kill hdd");
  await machine.output("touch stop");
  await copied;
  assert.equal(await machine.output("sha256sum < copy"), `${sha256(input)}  -\n`);
  assert.match(await machine.output("dmesg"), /hdd: killed; restart 5$/m);
  assert.deepEqual(machine.notices, []);
});

Deno.test("a driver that crashes or hangs is replaced, unseen by its callers", async () => {
  await using machine = await bootMachine({ faults: ["crash:hdd:9", "hang:fdd:12"] });
  const input = seeded(8).bytes(300_000);
  await machine.output("cat > a; cp a /mnt/fdd0/b; sync; dd if=/fdd0 of=/null bs=512 count=8", {
    input,
  });
  assert.deepEqual((await machine.run("cat /mnt/fdd0/b")).bytes, input);
  const log = await machine.output("dmesg");
  assert.match(log, /hdd: crashed \(Error: injected crash\); restart 1$/m);
  assert.match(log, /fdd: stopped answering; restart 1$/m);
});

Deno.test("a driver that keeps dying is given up on, and its callers get EIO", async () => {
  await using machine = await bootMachine({ faults: ["crash:fdd:1"] });
  for (const line of ["ls /mnt/fdd0", "head -c 1 /fdd0"]) {
    const { status, stderr } = await machine.run(line);
    assert.notEqual(status, 0);
    assert.match(stderr, /Input\/output error/);
  }
  assert.match(machine.notices[0], /^fdd: crashed .*giving up/);
  assert.match(await machine.output("ps"), /abandoned.*\[fdd\]/);
});

Deno.test("a file server's death with nothing unsynced is seen by nobody", async () => {
  await using machine = await bootMachine();
  const results = await inside(machine, (lib, killServer) => {
    const { sys, Mode, encodeText, readText } = lib;
    const fd = sys.open("/disk/f", Mode.READ | Mode.WRITE | Mode.CREATE);
    sys.write(fd, encodeText("before "));
    sys.sync();
    sys.hornero.evaluate(`(${killServer})`, "/kill")(lib, "fs-hdd0");
    return [sys.write(fd, encodeText("after")), sys.sync(fd), sys.close(fd), readText("/disk/f")];
  }, String(killServer));
  assert.deepEqual(results, [5, 0, 0, "before after"]);
  assert.deepEqual(await machine.powerOff(), { safe: true, powerCut: false });
});

for (const [type, fsck] of [["ext2", ["e2fsck", "-fn"]], ["fat32", ["fsck.fat", "-n"]]]) {
  testWith(
    [fsck[0]],
    `a ${type} server's death keeps synced data, and reports the rest`,
    async () => {
      using folder = scratch();
      const hdd0 = await systemDisk(folder.path("disk.img"), { type });
      await using machine = await bootMachine({ hdd0 });
      const results = await inside(machine, (lib, killServer) => {
        const { sys, Mode, writeFile, readText } = lib;
        writeFile("/disk/synced", "safe");
        const reader = sys.open("/disk/synced", Mode.READ);
        sys.sync();
        const bytes = new Uint8Array(4);
        // A write-back may slip in before the kill, and then nothing was lost: try again.
        for (;;) {
          const writer = sys.open("/disk/unsynced", Mode.WRITE | Mode.CREATE | Mode.APPEND);
          sys.write(writer, bytes);
          sys.hornero.evaluate(`(${killServer})`, "/kill")(lib, "fs-hdd0");
          const lost = sys.write(writer, bytes);
          if (lost > 0) continue;
          const reports = [lost, sys.close(writer), sys.sync(), sys.sync()];
          writeFile("/disk/later", "works");
          return [
            reports,
            sys.read(reader, bytes),
            readText("/disk/synced"),
            readText("/disk/later"),
          ];
        }
      }, String(killServer));
      assert.deepEqual(results, [[-Errno.EIO, -Errno.EIO, -Errno.EIO, 0], 4, "safe", "works"]);
      assert.equal((await machine.powerOff()).safe, false);
      assert.ok(machine.notices.includes("/disk: changes since the last sync may be lost"));
      run(fsck[0], [fsck[1], hdd0]);
    },
  );
}

Deno.test("every writer hears of a loss, though another's sync has heard first", async () => {
  await using machine = await bootMachine();
  const waitFor = (name) => `until test -e /mnt/fdd0/${name}; do sleep 0.01; done`;
  const writers = ["a", "b"].map((name) =>
    machine.run(
      `echo x > ${name}; touch /mnt/fdd0/${name}; ${waitFor("told")}; sync; echo $?; sync; echo $?`,
    )
  );
  await machine.output(`${waitFor("a")}; ${waitFor("b")}`);
  await machine.run("until dmesg | grep -q lost; do echo x >> c; kill fs-hdd0; done");
  assert.equal((await machine.run("sync")).status, 1);
  await machine.output("sync; touch /mnt/fdd0/told");
  for (const writer of writers) assert.equal((await writer).stdout, "1\n0\n");
});

Deno.test("exec's status tells of writes that a file server took with it", async () => {
  const line = "until dmesg | grep -q lost; do echo x >> a; kill fs-hdd0; done 2>/null; true";
  const { code, stderr } = await hornero(["exec", "--snapshot", line]);
  assert.equal(code, 74);
  assert.match(stderr, /some writes may not have reached the disk/);
});

Deno.test("changes reach the disk by themselves, with no sync", async () => {
  using folder = scratch();
  const hdd0 = await systemDisk(folder.path("disk.img"), { type: "fat12" });
  await using machine = await bootMachine({ hdd0 });
  await machine.output("echo x > UNASKED.TXT");
  await until(() =>
    new TextDecoder("latin1").decode(Deno.readFileSync(hdd0)).includes("UNASKED TXT")
  );
  assert.equal(await machine.output("cat unasked.txt"), "x\n");
});
