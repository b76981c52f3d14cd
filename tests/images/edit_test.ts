/** Editing an image changes what was asked, and nothing else. */
import assert from "node:assert/strict";
import { openImage } from "../../mod.ts";
import { testWith } from "../support/tools.ts";
import { fsck, workbench } from "./workbench.ts";

const TOOLS = ["mkfs.fat", "mcopy", "mke2fs", "debugfs", "setfattr"];
const test = (name, fn) => testWith(TOOLS, name, fn);
const debugfs = (...requests) => `printf '%s\\n' '${requests.join("' '")}' | debugfs -wf - i`;

for (const type of ["ext2", "ext4"]) {
  test(`put and writeFile keep a file's owner, mode, attributes and names on ${type}`, async () => {
    using bench = workbench();
    bench.sh(
      `mkdir t; echo old >t/key; chmod 600 t/key; ln t/key t/twin; mke2fs -qt ${type} -d t i 4M
      ${debugfs("sif key uid 1000", "ea_set key user.note mine")}; echo host >h; chmod 644 h`,
    );
    const facts = () =>
      bench.sh(`${fsck(type, "i")}; debugfs -R 'stat key' i; debugfs -R 'cat twin' i`)
        .match(/Inode: \d+|Mode: +\d+|User: +\d+|Links: \d|"mine"|\w+\n$/g).join().replace(
          / +/g,
          " ",
        );
    const [before] = facts().split("old");
    assert.match(before, /Mode: 0600,User: 1000,Links: 2,"mine"/);
    assert.equal(bench.attempt("echo new | hornero image put i - /key").stderr, "");
    assert.equal(facts(), `${before}new\n`);
    {
      using image = await openImage(bench.path("i"));
      image.writeFile("/key", "newer\n");
    }
    assert.equal(facts(), `${before}newer\n`);
    assert.match(
      bench.attempt("hornero image put i h /key").stderr,
      /more people.* 0600.* 0644\n$/,
    );
    assert.equal(facts(), `${before.replace("0600", "0644")}host\n`);
  });
}

test("put keeps a FAT file's flags and spelling, and set changes them", async () => {
  using bench = workbench();
  bench.sh(
    "mkfs.fat -C i 1440; echo old >f; mcopy -i i f ::Kernel.Sys; mattrib -i i +h +s ::kernel.sys",
  );
  {
    using image = await openImage(bench.path("i"));
    image.put(bench.path("f"), "/KERNEL.SYS");
    image.writeFile("/kernel.sys", "new\n");
    assert.throws(() => image.set("/kernel.sys", { owner: { uid: 1 } }), /FAT has no owners/);
  }
  const shown = "fsck.fat -n i >&2; mattrib -i i '::*'; mtype -i i ::kernel.sys";
  assert.match(bench.sh(shown), /A +SH +::\/Kernel.Sys\nnew\n$/);
  assert.match(
    bench.sh("hornero image set i /kernel.sys --attributes +r-ha; hornero image ls i"),
    /^-r--r--r-- r-s- 4 /,
  );
  assert.match(bench.sh(shown), /^ +S R +::/);
});

test("put says which file a link led to, and follows links to folders inside the volume", async () => {
  using bench = workbench();
  bench.sh(`mkdir -p t/usr/lib t/bin o/lib o/bin; echo box >t/bin/busybox; ln -s busybox t/bin/sh
    ln -s busybox t/bin/ls; ln -s /usr/lib t/lib; echo 1 >t/a; ln t/a t/b; chmod 750 t/usr/lib
    mke2fs -qt ext2 -d t i 2M; for f in lib/c bin/ls a b; do echo $f >o/$f; done; echo sh >sh`);
  const notices = [];
  using image = await openImage(bench.path("i"), { notify: (line) => notices.push(line) });
  const text = (path) => new TextDecoder().decode(image.readFile(path));
  image.put(bench.path("o") + "/.", "/");
  assert.equal(
    ["/usr/lib/c", "/bin/busybox", "/bin/ls", "/a", "/b"].map(text).join(""),
    "lib/c\nbox\nbin/ls\na\nb\n",
  );
  assert.deepEqual([image.stat("/lib").kind, image.stat("/usr/lib").mode], ["link", 0o750]);
  image.put(bench.path("sh"), "/bin/sh");
  assert.deepEqual([text("/bin/busybox"), image.stat("/bin/sh").kind], ["sh\n", "link"]);
  assert.deepEqual(notices, [
    "/b: is no longer the same file as /a",
    "/bin/ls: was a link, and is now a file",
    "/bin/sh: is a link, so /bin/busybox was written",
  ]);
  image.put(bench.path("o/a"), "/bin/sh", { removeDestination: true });
  assert.deepEqual([text("/bin/busybox"), text("/bin/sh")], ["sh\n", "a\n"]);
});

test("image put stores the bytes of a pipe or a descriptor, whatever its name", () => {
  using bench = workbench();
  const stored = bench.sh(`mke2fs -qt ext2 i 2M >&2; echo 2 >two; mkfifo fifo
    echo 1 | hornero image put i /dev/stdin /a; hornero image put i /dev/fd/5 /b 5<two
    echo 3 | hornero image put i /dev/fd/7 /c 7<&0 <&-
    echo 4 >fifo & hornero image put i fifo /; hornero image cat i /a /b /c /fifo`);
  assert.equal(stored, "1\n2\n3\n4\n");
});

test("a copy gives a notice for what it cannot carry", () => {
  using bench = workbench();
  bench.sh(
    `mkdir t; : >t/a; : >t/b; chmod 4755 t/b; setfattr -n user.x -v 1 t/a t/b; mke2fs -qt ext2 -d t i 2M`,
  );
  const notices = (script) => bench.sh(`hornero image ${script} 2>&1`).replace(/^.* its /gm, "");
  const attributes = "extended attributes (the same goes for 1 more)\n";
  assert.equal(notices("put i t /"), attributes);
  assert.equal(notices("get i /a /b ."), `${attributes}set-id bits\n`);
});

test("image put names --remove-destination when two copies do not fit, and then loses nothing", () => {
  using bench = workbench();
  bench.sh("mkfs.fat -C i 1440; seq 140000 >f; mcopy -i i f ::; seq 2 140001 >g; seq 300000 >huge");
  bench.refuses("hornero image put i g /f", /No space left.*--remove-destination/);
  bench.refuses("hornero image put i huge /f --remove-destination", /No space left on device\n/);
  bench.sh(`mtype -i i ::f | cmp - f; hornero image put i g /f --remove-destination
    mtype -i i ::f | cmp - g; fsck.fat -n i`);
});

test("image mv, ln, set, mkdir, rm and ls work as their namesakes do", () => {
  using bench = workbench();
  const listing = bench.sh(`mke2fs -qt ext4 i 4M >&2; ${debugfs("mknod tty c 5 1")} >&2
    echo 1 >a; echo 22 >b; chmod 644 a b; export SOURCE_DATE_EPOCH=86400
    hornero image mkdir i /d/e /x --owner 70000:8; hornero image put i a b /d --owner 1:2
    hornero image mv i /d/a /d/e; hornero image ln i /d/e/a /d; hornero image ln -s i ../b /d/e
    hornero image set i /d/e/b --mode u+s,go-r,+t --owner :9; hornero image mv i /tty /d/console
    hornero image set i --label disk --uuid 01234567-89ab-cdef-0123-456789abcdef
    e2fsck -fn i >&2; hornero image ls -R i /d`);
  const day = "1970-01-02 00:00";
  const lines = listing.replace(/ +/g, " ").replace(/(?<=5, 1 )\S+ \S+/, day).split("\n");
  assert.deepEqual(lines, [
    "/d:",
    `-rw-r--r-- 1:2 2 ${day} a`,
    `-rwS-----T 1:9 3 ${day} b`,
    `c--------- 0:0 5, 1 ${day} console`,
    `drwxr-xr-x 70000:8 1024 ${day} e`,
    "",
    "/d/e:",
    `-rw-r--r-- 1:2 2 ${day} a`,
    `lrwxrwxrwx 0:0 4 ${day} b -> ../b`,
    "",
  ]);
  assert.match(bench.sh("blkid -p i"), /LABEL="disk" UUID="01234567-89ab-/);
  bench.refuses("hornero image ln i /d/a /d/b", /File exists/);
  bench.refuses("hornero image mv i /d /d/e", /itself|Invalid/);
  bench.refuses("hornero image put i a b /d/a", /is not a folder/);
  bench.refuses("hornero image set i --mode 644", /give a path/, 2);
  bench.refuses("hornero image rm i /d /none /x -r", /none: No such file/);
  assert.match(bench.sh("e2fsck -fn i >&2; hornero image ls i"), /^[^\n]* lost\+found\n$/);
});

test("short names and labels are read and written in the code page that is given", async () => {
  const names = { 437: "¥Σ", 850: "ØÕ", 852: "ŁÓDŹ", 866: "ПРИВЕТ", 932: "表示" };
  for (const [page, name] of Object.entries(names)) {
    using bench = workbench();
    const stored = bench.sh(`printf '${name}' | iconv -t CP${page} | od -An -tx1`).replace(
      /\s/g,
      "",
    );
    const entry = Uint8Array.fromHex(`${stored.padEnd(16, "20")}54585420`);
    bench.sh("mkfs.fat -C i 1440");
    const disk = Deno.readFileSync(bench.path("i"));
    disk.set(entry, 9728);
    Deno.writeFileSync(bench.path("i"), disk);
    {
      using image = await openImage(bench.path("i"), { codePage: Number(page) });
      assert.deepEqual(image.list("/").map((it) => it.name), [`${name}.TXT`]);
      image.writeFile(`/${name}.DOC`, "");
      image.writeFile(`/${name}${name}${name} ${name}${name}`, "");
      image.setVolume({ label: name });
    }
    assert.ok(
      Deno.readFileSync(bench.path("i")).toHex().includes(`${stored.padEnd(16, "20")}444f43`),
    );
    using image = await openImage(bench.path("i"), { codePage: Number(page) });
    assert.deepEqual([image.label, image.list("/").length, await image.check()], [name, 3, []]);
  }
});
