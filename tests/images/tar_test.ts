/** Images from the tar files that GNU tar writes, judged by e2fsprogs and mtools. */
import assert from "node:assert/strict";
import { createImage, openImage } from "../../mod.ts";
import { seeded } from "../support/random.ts";
import { testWith } from "../support/tools.ts";
import { workbench } from "./workbench.ts";

const test = (name, fn) => testWith(["tar", "gzip", "e2fsck", "debugfs", "mcopy"], name, fn);
const LONG = `${"folder".repeat(20)}/${"año ".repeat(30)}x`;
const TREE = `mkdir -p 't/${LONG}' t/tmp; cd t; echo long >'${LONG}/f'; ln '${LONG}/f' hard
  ln -s '${LONG}/f' soft; echo su >su; chmod 4755 su; chmod 1777 tmp; mkfifo pipe
  for at in $(seq 1 2 60); do printf $at | dd of=sparse bs=16K seek=$at conv=notrunc status=none; done
  truncate -s 3M sparse; echo raw >"$(printf 'raw\\377')"; touch -hd @1500000000 *; cd ..`;
const FORMS = [
  "--format=gnu",
  "--format=oldgnu --gzip",
  "--format=pax --sparse-version=0.0",
  "--format=pax --sparse-version=0.1",
  "--format=pax --sparse-version=1.0 --gzip",
];

function build(bench, archive, options = {}) {
  const from = bench.path(archive);
  return createImage(bench.path("i"), { fs: "ext4", size: "auto", from, force: true, ...options });
}

test("createImage() keeps all that a tar file says, in each of GNU tar's forms", async () => {
  using bench = workbench();
  bench.sh(TREE);
  for (const form of FORMS) {
    bench.sh(`tar cSf a ${form} --owner=:3000000000 --group=:70000 -C t . -C / dev/null`);
    await build(bench, "a");
    bench.sh(`e2fsck -fn i; rm -rf out; mkdir out; debugfs -R 'rdump / out' i
      diff -r --no-dereference -x lost+found -x pipe -x dev t out`);
    const stat = (path) => bench.sh(`debugfs -R 'stat ${path}' i`);
    assert.match(
      stat("su"),
      /Mode: +04755[^]*User: +(3000000000|-1294967296) +Group: +70000/,
      form,
    );
    assert.match(stat("su"), /mtime: 0x59682f00/);
    assert.match(stat("tmp"), /Mode: +01777/);
    assert.match(stat("hard"), /Links: 2/);
    assert.match(stat("pipe"), /Type: FIFO/);
    assert.match(stat("dev/null"), /Type: character special[^]*01:03/);
    assert.ok(Number(/Blockcount: (\d+)/.exec(stat("sparse"))[1]) < 300);
  }
});

test("createImage() keeps a tar's extended attributes and access lists, byte for byte", async () => {
  using bench = workbench();
  const records = `SCHILY.xattr.user.a%b:=$(printf '\\001\\377x'),SCHILY.xattr.com.apple.x:=1`;
  const list =
    `SCHILY.acl.access:=$(printf 'user::rw-\\nuser:77:r-x\\ngroup::r--\\nmask::r-x\\nother::---')`;
  bench.sh(`echo >f; tar cf a --format=pax --pax-option="${records},${list}" f`);
  const notices = [];
  await build(bench, "a", { notify: (line) => notices.push(line) });
  const attributes = bench.sh("e2fsck -fn i; debugfs -R 'ea_list f' i");
  assert.match(attributes, /user\.a%b \(3\) = 01 ff 78/);
  assert.match(attributes, /system\.posix_acl_access .* 02 00 05 00 4d 00 00 00/);
  assert.match(notices.join("\n"), /^\/f: .*com\.apple\.x[^\n]*$/);
});

test("a later entry of a tar replaces an earlier, and links lead only inside the volume", async () => {
  using bench = workbench();
  bench.sh(`mkdir -p one two/up two/abs; ln -s ../../.. one/up; ln -s "$PWD" one/abs; echo 1 >one/f
    ln one/f one/g; echo 2 >two/f; echo in >two/up/x; echo in >two/abs/y
    tar cf a -C one .; tar rPf a --no-recursion "$PWD"; tar rf a -C two f up/x abs/y`);
  await build(bench, "a");
  const read = (path) => `debugfs -R 'cat "${path}"' i`;
  const script = ["f", "g", "x", bench.path("y")].map(read).join(";");
  assert.equal(bench.sh(`${script}; ls`), "2\n1\nin\nin\na\ni\none\ntwo\n");
  bench.sh("cd one; tar cPf ../a ../two/f");
  await assert.rejects(build(bench, "a"), { message: /a: "..\/two\/f" leads out of the volume/ });
});

test("a tar's links become copies on FAT, wherever their files come", async () => {
  using bench = workbench();
  bench.sh(`mkdir -p t/d; cd t; seq 90000 >d/z; ln d/z hard; ln -s b a; ln -s /d/z b
    tar cf ../a --owner=:5 a b d hard; ln -s d folder; tar cf ../b d folder`);
  const notices = [];
  await build(bench, "a", { fs: "fat12", notify: (line) => notices.push(line) });
  bench.sh("fsck.fat -n i; for f in a b hard; do mcopy -i i ::$f - | cmp - t/d/z; done");
  assert.match(notices.join("\n"), /^\/d: was copied without its owner.* 1 more\)$/);
  await assert.rejects(build(bench, "b", { fs: "fat12" }), { message: /^\/folder: FAT cannot/ });
});

test("image create takes a tar from a pipe, and refuses one that is cut short or damaged", async () => {
  using bench = workbench();
  bench.sh(`mkdir t; seq 99999 >t/f; tar cf a t; gzip -k a
    cat a.gz | hornero image create i --fs ext2 --size auto --from - --owner 5:6`);
  {
    using image = await openImage(bench.path("i"));
    assert.deepEqual(image.list("/t").map(({ uid, gid, size }) => [uid, gid, size]), [[
      5,
      6,
      588888,
    ]]);
  }
  const spoil = (file, at) => `cp ${file} b; printf XXXX | dd of=b bs=1 seek=${at} conv=notrunc`;
  const damage = [
    ["head -c 300000 a >b", /b: The archive is cut short/],
    ["head -c 700 a >b", /b: The archive is cut short/],
    ["head -c 30000 a.gz >b", /gzip data is damaged/],
    [spoil("a.gz", "$(($(wc -c <a.gz) - 8))"), /gzip data is damaged/],
    [spoil("a", 520), /no header at byte 512/],
    [": >b", /b: is neither a folder nor a tar file$/],
    ["printf '\\375\\067zXZ\\000' >b", /xz-compressed data, so unpack it/],
  ];
  bench.sh("cp i before");
  for (const [script, message] of damage) {
    bench.sh(script);
    await assert.rejects(build(bench, "b"), { name: "SystemError", message });
  }
  assert.equal(bench.sh("cmp i before; ls -A"), "a\na.gz\nb\nbefore\ni\nt\n");
});

test("createImage() meets any bytes in a tar's headers with an image or with one error", async () => {
  using bench = workbench();
  bench.sh(`${TREE}; tar cSf a --format=gnu -C t .; tar cSf b --format=pax -C t .`);
  const { next, pick } = seeded(4);
  const archives = ["a", "b"].map((name) => Deno.readFileSync(bench.path(name)));
  let refused = 0;
  for (let round = 0; round < (Deno.env.get("SOAK") ? 3000 : 60); round++) {
    const bytes = pick(archives).slice();
    const blocks = Array.from(
      { length: bytes.length / 512 },
      (_, i) => bytes.subarray(i * 512, i * 512 + 512),
    );
    const block = pick(blocks.filter((it) => it[5] !== 0));
    const isHeader = block[257] === 0x75;
    for (let n = 0; n < 3; n++) {
      block[next(isHeader ? 500 : 100)] = pick([next(256), 0x30 + next(10)]);
    }
    if (isHeader) {
      const sum = block.fill(0x20, 148, 156).reduce((a, b) => a + b);
      block.set(new TextEncoder().encode(sum.toString(8).padStart(6, "0")), 148);
    }
    Deno.writeFileSync(bench.path("c"), bytes);
    await build(bench, "c", { fs: "ext2" }).catch((error) => {
      if (error.name !== "SystemError") throw error;
      refused++;
    });
  }
  assert.ok(refused > 5);
});
