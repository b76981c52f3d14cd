/** The second promise: disk images and `.pso` files that a release stored open whole. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { bootMachine } from "../support/machine.ts";
import { seeded } from "../support/random.ts";
import { scratch } from "../support/scratch.ts";
import { run } from "../support/tools.ts";
import { testReleases, today } from "./releases.ts";

const DISKS = [
  { drive: "fdd1", type: "fat12", size: "1440K", fsck: ["fsck.fat", "-n"] },
  { drive: "hdd1", type: "fat16", size: "16M", fsck: ["fsck.fat", "-n"] },
  { drive: "hdd2", type: "fat32", size: "40M", fsck: ["fsck.fat", "-n"] },
  { drive: "hdd3", type: "ext2", size: "16M", fsck: ["e2fsck", "-fn"] },
];
/** It runs in the machine, and on the host to make what is expected. */
const EDIT = `mkdir new; mv "docs/A long name ñ.txt" new; rm gone; echo more >> docs/log
  for n in $(seq 40); do echo $n > new/file-number-$n; done`;

testReleases(["e2fsck", "fsck.fat", "diff"], "its disks of each type are whole", async (old) => {
  using folder = scratch();
  const tree = folder.path("tree");
  Deno.mkdirSync(join(tree, "docs"), { recursive: true });
  const files = { "docs/A long name ñ.txt": 5000, "docs/log": 10, gone: 9000, big: 400_000, E: 0 };
  for (const [name, size] of Object.entries(files)) {
    Deno.writeFileSync(join(tree, name), seeded(size + 1).bytes(size));
  }
  const drives = Object.fromEntries(DISKS.map(({ drive }) => [drive, folder.path(drive)]));
  for (const { drive, type, size } of DISKS) {
    old.hornero(["image", "create", drives[drive], "--fs", type, "--size", size, "--from", tree]);
  }
  const onEach = (line) =>
    `for d in ${Object.keys(drives).join(" ")}; do cd /mnt/$d; ${line}; done`;
  const flags = Object.entries(drives).flatMap(([drive, path]) => [`--${drive}`, path]);
  old.hornero(["exec", ...flags, onEach(EDIT)]);
  run("sh", ["-c", EDIT], { cwd: tree });

  const hdd0 = folder.path("root.img");
  run("cp", [old.systemDisk, hdd0]);
  {
    await using machine = await bootMachine({ ...drives, hdd0, share: folder.root });
    await machine.output(onEach("cp -r . /host/$d.out && cp big new/today || exit"));
    assert.deepEqual(machine.notices, []);
  }
  for (const { drive, fsck: [tool, flag] } of DISKS) {
    run("diff", ["-r", "-x", "lost+found", tree, folder.path(`${drive}.out`)]);
    run(tool, [flag, drives[drive]]);
    today.hornero(["image", "get", drives[drive], "/new/today", folder.path("copy")]);
    run("diff", [folder.path("copy"), join(tree, "big")]);
  }
});

testReleases(["e2fsck"], "its default disks and a program built by it live on", (old) => {
  using folder = scratch();
  const home = folder.path("home");
  Deno.mkdirSync(home);
  run("cp", [old.systemDisk, home]);
  old.hornero(["build", join(old.root, "docs/examples/common.ts"), "-o", folder.path("c.pso")]);
  const edit = `cp /host/c.pso /disk/bin/common.pso; echo mine > /disk/etc/motd
    echo to be or not to be > /disk/home/verse; echo kept > /mnt/fdd0/note`;
  old.hornero(["exec", "--share", folder.root, edit], { home });

  const look = "common -n 1 /disk/home/verse; cat /disk/etc/motd /mnt/fdd0/note";
  const shell = "sha256sum < /disk/bin/sh.pso";
  assert.equal(
    today.hornero(["exec", `${look}; ${shell}`], { home }),
    `2 to\nmine\nkept\n${today.hornero(["exec", "--snapshot", shell])}`,
  );
  run("e2fsck", ["-fn", join(home, "hdd0.img")]);
});
