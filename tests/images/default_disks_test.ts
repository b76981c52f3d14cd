/** The default disks, made and updated by a copy of the sources that the test can edit. */
import assert from "node:assert/strict";
import { createImage } from "../../images/create_image.ts";
import { installSystem } from "../../images/install.ts";
import { openImage } from "../../images/open_image.ts";
import { systemPrograms } from "../../images/system.ts";
import { boot } from "../../mod.ts";
import { PROJECT, scratch } from "../support/scratch.ts";
import "../support/system_disk.ts";
import { run, testWith } from "../support/tools.ts";
import { workbench } from "./workbench.ts";

const TOOLS = ["e2fsck", "debugfs", "mke2fs", "fsck.fat"];
const DISK = "copy/images/hdd0.img";
const PREPARE = `
  import { prepareDefaultDisk } from "./images/default_disks.ts";
  const options = { readOnly: Deno.args.length > 0 };
  for (const drive of ["hdd0", "fdd0"]) await prepareDefaultDisk(drive, options);`;

/** A workbench whose scripts have `prepare`, and `show` to print a file of the hard disk. */
function checkout() {
  const bench = workbench();
  bench.sh(`mkdir -p copy/images copy/userland/bin; here=$PWD/copy; cd '${PROJECT}'
    cp -R deno.json deno.lock fs host hw kernel "$here"
    cd images; cp -R *.ts $(ls -d */ | grep -v scratch) "$here/images"; cd "$here/userland"
    cp -R '${PROJECT}/userland/include' .; mkdir wasi; for p in init wasi/main bin/kept bin/changed bin/gone; do echo "'$p'.x()" >$p.ts; done`);
  Deno.writeTextFileSync(bench.path("copy", "prepare.ts"), PREPARE);
  const prelude = `unset HORNERO_HOME; show() { debugfs -R "cat $1" ${DISK} 2>/dev/null; }
    prepare() (cd copy; exec '${Deno.execPath()}' run -qA prepare.ts "$@")\n`;
  return {
    ...bench,
    sh: (script) => bench.sh(prelude + script),
    attempt: (script) => bench.attempt(prelude + script),
  };
}

testWith(TOOLS, "prepareDefaultDisk() makes both disks once, though starts race", () => {
  using bench = checkout();
  bench.sh(`echo 'left by a kill' >${DISK}.hornero-draft
    prepare & one=$!; prepare & two=$!; prepare; wait $one; wait $two
    e2fsck -fn ${DISK}; fsck.fat -n copy/images/fdd0.img; [ ! -e ${DISK}.hornero-draft ]`);
  assert.match(bench.sh("show /bin/kept.pso"), /^PSO.*bin\/kept/s);
  const { size, blocks } = Deno.statSync(bench.path(DISK));
  assert.ok(size >= 2 ** 30 && blocks * 512 < 2 ** 24);
  const stamps = "stat -c '%n %y' copy/images/*.img copy/images/*.cache";
  assert.equal(bench.sh(stamps), bench.sh(`prepare; ${stamps}`));
});

testWith(
  TOOLS,
  "prepareDefaultDisk() follows the sources, and keeps what is the user's",
  async () => {
    using bench = checkout();
    bench.sh("echo 1 >copy/images/skeleton/etc/unwanted; prepare");
    {
      using image = await openImage(bench.path(DISK));
      image.writeFile("/home/notes", "notes\n");
      image.writeFile("/etc/motd", "my motd\n");
      image.remove("/etc/unwanted");
      image.remove("/bin/kept.pso");
    }
    bench.sh(`cd copy/userland; echo 'export const v = "first"' >part.ts; rm bin/gone.ts
    echo 'import { v } from "../part.ts"; v.x()' | tee bin/changed.ts >bin/new.ts
    cd ../images/skeleton/etc; echo '# later' | tee -a inittab unwanted >motd`);
    assert.match(bench.sh("prepare; show /bin/new.pso"), /first/);
    bench.sh(
      `echo 'export const v = "second"' >copy/userland/part.ts; prepare; e2fsck -fn ${DISK}`,
    );
    assert.match(bench.sh("show /bin/changed.pso"), /second/);
    assert.match(bench.sh("show /etc/inittab"), /# later/);
    assert.match(bench.sh("show /bin/kept.pso"), /^PSO/);
    const rest = "for f in /home/notes /etc/motd /etc/unwanted /bin/gone.pso; do show $f; done";
    assert.equal(bench.sh(rest), "notes\nmy motd\n");
  },
);

testWith(
  TOOLS,
  "prepareDefaultDisk() leaves a disk alone while it is taken, or foreign",
  async () => {
    using bench = checkout();
    bench.sh("prepare; echo '\"later\".x()' >copy/userland/bin/changed.ts");
    const reader = await openImage(bench.path(DISK), { readOnly: true });
    const { code, stderr } = bench.attempt("prepare shared");
    assert.deepEqual([code, /keeps its old programs.*in use/.test(stderr)], [0, true]);
    reader.close();
    assert.match(bench.sh("prepare shared; show /bin/changed.pso"), /later/);
    bench.sh(`rm ${DISK}; mke2fs -qt ext2 ${DISK} 1M; cp ${DISK} mine; prepare; cmp ${DISK} mine`);
  },
);

testWith(TOOLS, "systemPrograms() names a wrong source, and gets over a damaged cache", () => {
  using bench = checkout();
  const { stderr } = bench.attempt("echo 'let = = 1' >copy/userland/bin/wrong.ts; prepare");
  assert.match(stderr, /userland\/bin\/wrong\.ts:1:7: Unexpected "="/);
  const sum = `rm -f ${DISK}; prepare; show /lib/installed.sha256`;
  const sound = bench.sh(`rm copy/userland/bin/wrong.ts; ${sum}`);
  assert.equal(bench.sh(`truncate -s -9 copy/images/*.cache; ${sum}`), sound);
});

testWith(
  TOOLS,
  "installSystem() gives a floppy a system that boots, however many programs there are",
  async () => {
    using folder = scratch();
    const { files } = await systemPrograms();
    const extra = Array.from({ length: 99 }, (_, n) => ({ ...files[0], path: `/bin/a${n}.pso` }));
    for (const type of ["fat12", "ext2"]) {
      const path = folder.path(type);
      let leftOut;
      const fill = async (volume) => leftOut = await installSystem(volume, [...extra, ...files]);
      await createImage(path, { fs: type, size: 1440 * 1024, label: "", fill });
      run(type === "ext2" ? "e2fsck" : "fsck.fat", ["-n", path]);
      assert.ok(leftOut.includes("a98"));
      await using machine = await boot({ fdd0: path, root: "fdd0", snapshot: true });
      const line = "cd /disk; head -c 48K /zero >f; mkdir d; ls | grep -c ^[df]$";
      assert.equal((await machine.run(line)).stdout, "2\n");
    }
  },
);
