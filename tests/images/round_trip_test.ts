/** `hornero image` beside mtools and e2fsprogs: what one side writes, the other reads. */
import assert from "node:assert/strict";
import { seeded } from "../support/random.ts";
import { testWith } from "../support/tools.ts";
import { fsck, workbench } from "./workbench.ts";

const TOOLS = ["mcopy", "mkfs.fat", "fsck.fat", "mke2fs", "e2fsck", "debugfs"];
const SIZES = { fat12: "1440K", fat16: "16M", fat32: "40M", ext2: "8M" };
const TIMES = "find . -type f -printf '%p %T@\\n' | sort";

function plantTree(bench) {
  bench.sh(`mkdir -p tree/deep/er tree/empty; cd tree; : >nothing; echo hola >'año 日本.texto'
    seq 20000 >deep/er/.numbers`);
  Deno.writeFileSync(bench.path("tree", "random.bin"), seeded(2).bytes(700_001));
  bench.sh("find tree -exec touch -d @1600000000 {} +");
}

for (const [type, size] of Object.entries(SIZES)) {
  testWith(TOOLS, `image create --from makes a ${type} that Linux's tools read`, () => {
    using bench = workbench();
    plantTree(bench);
    bench.sh(`hornero image create i --fs ${type} --size ${size} --from tree --label DATA
      ${fsck(type, "i")}; mkdir out
      ${type === "ext2" ? "debugfs -R 'rdump / out' i" : "mcopy -smi i '::*' out"}
      diff -r -x lost+found tree out`);
    assert.equal(bench.sh(`cd out; ${TIMES}`), bench.sh(`cd tree; ${TIMES}`));
    const info = JSON.parse(bench.sh("hornero image info i --json"));
    assert.deepEqual([info.type, info.label], [type, "DATA"]);
  });

  testWith(TOOLS, `image get, put and rm work on a ${type} that Linux's tools made`, () => {
    using bench = workbench();
    plantTree(bench);
    const fat = `mkfs.fat -F ${type.slice(3)} i; mcopy -smi i tree/* ::`;
    bench.sh(`truncate -s ${size} i; ${type === "ext2" ? "mke2fs -qt ext2 -d tree i" : fat}
      cp i before; hornero image get i / out; cmp i before; diff -r -x lost+found tree out`);
    assert.equal(bench.sh(`cd out; ${TIMES}`), bench.sh(`cd tree; ${TIMES}`));
    const read = type === "ext2" ? "debugfs -R 'cat nothing' i" : "mcopy -i i ::nothing -";
    const script = `hornero image rm i /deep -r; seq 3 | hornero image put i - /nothing
      ${fsck(type, "i")}; ${read}; hornero image ls i --json`;
    const [, text, listing] = /^([^[]*)(.*)$/s.exec(bench.sh(script));
    assert.equal(text, "1\n2\n3\n");
    const names = JSON.parse(listing).map(({ name }) => name).filter((n) => n !== "lost+found");
    assert.deepEqual(names, ["año 日本.texto", "empty", "nothing", "random.bin"]);
  });
}

testWith(TOOLS, "image put and get keep holes, links, modes and times on ext2", () => {
  using bench = workbench();
  bench.sh(
    `mkdir t; cd t; echo hola >a; chmod 751 a; ln a b; ln -s a near; ln -s /nowhere far; ln -s loop loop
    printf middle | dd of=sparse bs=1M seek=20 status=none; truncate -s 64M sparse
    touch -hd @1500000000 * .; cd ..
    hornero image create i --fs ext2 --size 4M; hornero image put i t /; e2fsck -fn i
    hornero image get i /t out; hornero image get i /t/loop out; touch -d @1500000000 out
    cmp t/sparse out/sparse; [ out/a -ef out/b ]`,
  );
  const describe = (tree) => bench.sh(`cd ${tree}; find . -printf '%p %y %m %n %T@ %l\\n' | sort`);
  assert.equal(describe("out"), describe("t"));
  assert.ok(Deno.statSync(bench.path("out", "sparse")).blocks < 1024);
  assert.equal(bench.sh("hornero image get i /../t/near -"), "hola\n");
});

testWith(TOOLS, "image put and get place things as cp -R does", () => {
  using bench = workbench();
  bench.sh(`mkdir -p d/sub there; echo 1 >d/sub/f; hornero image create i --fs ext2 --size 1M
    hornero image put i d /new; hornero image put i d /new; hornero image mkdir i /a/b
    hornero image put i d/. /a/b/; hornero image get i /new there; hornero image get i /a/. there`);
  const files = "there/b/sub/f\nthere/new/d/sub/f\nthere/new/sub/f\n";
  assert.equal(bench.sh("find there -type f | sort"), files);
});

for (const type of ["fat16", "ext2"]) {
  testWith(TOOLS, `image create gives the same ${type} bytes with SOURCE_DATE_EPOCH`, () => {
    using bench = workbench();
    const create = `hornero image create --fs ${type} --size 16M --system --from`;
    bench.sh(`export SOURCE_DATE_EPOCH=1700000000; mkdir a b
      for n in 1 2 3 4 5; do echo $n >a/file$n; done; touch -d @1800000000 a/*
      for n in 5 4 3 2 1; do echo $n >b/file$n; done; touch -d @1900000000 b/*
      TZ=UTC ${create} a one; TZ=Asia/Tokyo ${create} b two; cmp one two`);
  });
}

testWith([...TOOLS, "sfdisk"], "image takes --partition, and needs it only for a choice", () => {
  using bench = workbench();
  bench.sh(`truncate -s 12M i; printf '2048,4096,1\\n6144,,5\\n8192,8192,83\\n' | sfdisk -q i
    mkfs.fat --offset 2048 i 2048; mke2fs -qt ext2 -E offset=4194304 i 4M
    echo one | hornero image put i - /f --partition 1
    echo five | hornero image put i - /f --partition 5`);
  assert.equal(
    bench.sh("mcopy -i i@@1M ::f -; debugfs -R 'cat f' 'i?offset=4194304'"),
    "one\nfive\n",
  );
  const { partitions } = JSON.parse(bench.sh("hornero image info i --json"));
  const found = partitions.map(({ number, volume }) => `${number} ${volume.type}`);
  assert.deepEqual(found, ["1 fat12", "5 ext2"]);
  bench.refuses("hornero image ls i", /i: needs --partition: its partitions are 1, 5/);
  bench.refuses("hornero image ls i --partition 2", /has no partition 2/);
  assert.equal(bench.sh("sfdisk -q --delete i 2 >&2; hornero image get i /f -"), "one\n");
});

testWith(TOOLS, "image check tells a sound volume from a hurt one, and --repair mends it", () => {
  using bench = workbench();
  assert.equal(
    bench.sh("mke2fs -qt ext2 i 1M >&2; hornero image check i"),
    "i: a sound ext2 volume\n",
  );
  const found = bench.attempt("debugfs -wR 'setb 900' i; cp i before; hornero image check i");
  assert.deepEqual([found.code, /--repair can mend/.test(found.stdout)], [1, true]);
  assert.match(
    bench.sh("cmp i before; hornero image check i --repair; e2fsck -fn i"),
    /now mended/,
  );
});
