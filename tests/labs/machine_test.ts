/** The solutions in the real machine, with the disk tools of Linux to judge what they write. */
import assert from "node:assert/strict";
import { substitutes } from "../../labs/commands/folder.ts";
import { startMachine } from "../../machine/start.ts";
import { systemDisk } from "../support/system_disk.ts";
import { run, testWith } from "../support/tools.ts";
import { until } from "../support/until.ts";
import { student } from "./student.ts";

const FSCK = { fat12: "fsck.fat", fat16: "fsck.fat", fat32: "fsck.fat", ext2: "e2fsck" };

for (const [type, fsck] of Object.entries(FSCK)) {
  testWith([fsck], `lab exec runs with its root on the solutions' ${type}`, async () => {
    using folder = student("all");
    const drive = type === "fat12" ? "fdd0" : "hdd0";
    const path = await systemDisk(folder.path("root.img"), { type });
    const task = "for n in 1 2 3; do echo $n >>/disk/log.txt; done";
    const line =
      `${task} & ${task}; wait; cp /disk/bin/cat.pso /disk/new.pso; ls /disk | grep new;` +
      "sort /disk/log.txt | /disk/new.pso";
    const { stdout, stderr } = await folder.lab("exec", `--${drive}`, path, "--root", drive, ...[
      ...drive === "fdd0" ? ["--read-only", "hdd0"] : ["--read-only", "fdd0"],
      line,
    ]);
    assert.deepEqual([stdout, stderr], ["new.pso\n1\n1\n2\n2\n3\n3\n", ""]);
    run(fsck, [type === "ext2" ? "-fn" : "-n", path]);
  });
}

Deno.test("lab exec runs the student's code, and says where it fails", async () => {
  using folder = student(["hdd"]);
  folder.edit("hdd", "readSector(into: Uint8Array): void {", "readSector(into) { null.x;");
  const { code, stderr } = await folder.lab("exec", "--snapshot", "true");
  assert.match(stderr, /hdd\.ts:\d+/);
  assert.match(stderr, /Cannot read properties of null/);
  assert.equal(code, 125);
});

Deno.test("a machine boots on all the solutions, down to the console's art", async () => {
  using folder = student("all");
  const notices = [];
  await using machine = await startMachine({
    snapshot: true,
    strict: true,
    substitutes: await substitutes(folder.dir),
    notify: (line) => notices.push(line),
  });
  const [NEXT_CONSOLE, END] = ["\x1b[1;4C", "\x04"];
  await machine.waitFor(/^>$/m);
  const { openings } = machine.kernel.channel;
  await until(() => [...openings].filter(({ path }) => path === "/console").length === 2);
  await machine.type("expr 6 + 36\r");
  await machine.waitFor(/^42\n>$/m);
  await machine.type(NEXT_CONSOLE);
  await machine.waitFor(/^>\s*$/);
  await machine.type(END);
  await machine.waitFor(/^42\n>$/m);
  await machine.type(END);
  await machine.waitFor("<(o )___");
  assert.deepEqual(notices, []);
});
