/** Building images: tables, sizes that follow from the contents, and growing them afterwards. */
import assert from "node:assert/strict";
import { createImage, describeImage, openImage } from "../../mod.ts";
import { bootMachine } from "../support/machine.ts";
import { seeded } from "../support/random.ts";
import { testWith } from "../support/tools.ts";
import { fsck, workbench } from "./workbench.ts";

const MIB = 2 ** 20;
const TOOLS = ["sgdisk", "sfdisk", "fsck.fat", "mcopy", "e2fsck", "debugfs", "blkid", "tar"];
const test = (name, fn) => testWith(TOOLS, name, fn);
const TREES = `mkdir -p boot/EFI root/etc; echo efi >boot/EFI/x; seq 200000 >root/etc/numbers
  tar czf root.tar.gz -C root .`;

/** Has the outside tools pass a disk's table and each of its volumes. Returns sfdisk's view. */
function assertSound(bench, image, ...types) {
  const table = JSON.parse(bench.sh(`sfdisk --json ${image}`)).partitiontable;
  const verdict = bench.sh(table.label === "gpt" ? `sgdisk -v ${image}` : `sfdisk -V ${image}`);
  assert.match(verdict, /^\s*No problems found|No errors detected/);
  table.partitions.forEach(({ start, size }, index) => {
    const cut = `dd if=${image} of=part bs=1M skip=${start / 2048} count=${
      size / 2048
    } conv=sparse`;
    if (types[index]) bench.sh(`${cut}; ${fsck(types[index], "part")}`);
  });
  return table;
}

test("image create makes a GPT disk that all tools pass, and a machine mounts it", async () => {
  using bench = workbench();
  bench.sh(`${TREES}; hornero image create d.img --table gpt \
    --part fs=fat32,size=64M,type=esp,from=boot,label=EFI --part size=1M,type=bios,boot \
    --part fs=ext4,size=auto,from=root.tar.gz,uuid=01234567-89ab-cdef-0123-456789abcdef`);
  const { partitions: [esp, bios, root] } = assertSound(bench, "d.img", "fat32", "", "ext4");
  assert.deepEqual([esp.start, esp.size, esp.name], [2048, 64 * 2048, "EFI"]);
  assert.match(`${esp.type} ${bios.type} ${bios.attrs}`, /^C12A7328.* 21686148.* LegacyBIOS/);
  assert.match(bench.sh("blkid -p part"), / UUID="01234567-89ab-cdef-0123-456789abcdef".*"ext4"/);
  const info = JSON.parse(bench.sh("hornero image info d.img --json"));
  assert.deepEqual([info.type, info.partitions[2].uuid], ["gpt", root.uuid.toLowerCase()]);
  assert.match(bench.sh("hornero image check d.img"), /1: a sound fat32.*\n.* 3: a sound ext4/);
  assert.equal(bench.sh("hornero image cat d.img /efi/x --offset 1M"), "efi\n");
  await using machine = await bootMachine({ hdd1: bench.path("d.img") });
  const line = "cat /mnt/hdd1p1/EFI/x; tail -n 1 /mnt/hdd1p3/etc/numbers";
  assert.equal(await machine.output(line), "efi\n200000\n");
});

test("createImage() makes logical partitions, and gives the last the rest of the disk", async () => {
  using bench = workbench();
  const code = seeded(1).bytes(440);
  Deno.writeFileSync(bench.path("code"), code);
  const parts = [{ fs: "fat12", boot: true }, { size: MIB, type: "0xda" }, { fs: "fat16" }];
  parts.push({ fs: "ext2" }, { fs: "ext3" });
  const options = { table: "mbr", size: 32 * MIB, uuid: "cafe0001", parts };
  await createImage(bench.path("i"), { ...options, bootSector: bench.path("code") });
  const { id, partitions } = assertSound(bench, "i", "fat12", "", "fat16", "", "ext2", "ext3");
  assert.deepEqual([id, partitions[0].bootable], ["0xcafe0001", true]);
  assert.equal(partitions.map(({ type }) => type).join(), "1,da,e,5,83,83");
  assert.equal(partitions[5].start + partitions[5].size, 32 * 2048);
  assert.deepEqual(Deno.readFileSync(bench.path("i")).subarray(0, 440), code);
});

test("createImage() names a mistake in a table, and makes nothing", async () => {
  using bench = workbench();
  const mistakes = [
    [{ table: "gpt", parts: [{ fs: "ext2", type: "83" }] }, /"83" is not a type of GPT/],
    [{ table: "mbr", parts: [{ fs: "ext2", type: "5" }] }, /"5" is not a type of MBR/],
    [{ table: "gpt", parts: [{ from: "." }] }, /needs fs=/],
    [{ table: "gpt", size: 4 * MIB, parts: [{ size: 4 * MIB }] }, /need a disk of 6M/],
    [{ table: "mbr", parts: [{ size: 2 ** 41 }] }, /needs GPT/],
    [{ table: "gpt", parts: [{ fs: "fat32", size: MIB }] }, /part 1: Cannot make FAT32/],
    [{ fs: "fat12", size: MIB, uuid: "x" }, /1234-ABCD/],
    [{ fs: "fat12", size: 1000 }, /whole sectors/],
  ];
  for (const [options, message] of mistakes) {
    await assert.rejects(createImage(bench.path("i"), options), { name: "SystemError", message });
  }
  assert.equal(bench.sh("ls -A"), "");
});

test("createImage() finds the size and the inodes from the contents", async () => {
  using bench = workbench();
  bench.sh(`mkdir -p t/d; (cd t; seq -f 'empty file %g' 3000 | tr '\\n' '\\0' | xargs -0 touch)
    seq 500000 >t/d/big; ln t/d/big t/d/hard; ln -s big t/d/soft`);
  const [path, from] = [bench.path("i"), bench.path("t")];
  const most = { fat12: 12, fat16: 12, fat32: 34, ext2: 6, ext3: 8, ext4: 8 };
  for (const [fs, mebibytes] of Object.entries(most)) {
    await createImage(path, { fs, size: "auto", from, force: true });
    bench.sh(fsck(fs, "i"));
    assert.ok(Deno.statSync(path).size <= mebibytes * MIB, `${fs}: ${Deno.statSync(path).size}`);
    using image = await openImage(path);
    image.writeFile("/one more", "there is a little room");
  }
  await createImage(path, { fs: "ext2", size: 8 * MIB, from, force: true });
  bench.sh("truncate -s 3G t/hole; hornero image create j --fs ext4 --size auto --from t");
  assert.ok(Deno.statSync(bench.path("j")).size <= 8 * MIB);
});

test("createImage() takes the options of mke2fs and mformat", async () => {
  using bench = workbench();
  const code = seeded(2).bytes(512);
  code.set([0xeb, 0x3c, 0x90]);
  Deno.writeFileSync(bench.path("code"), code);
  const common = { size: 16 * MIB, blockSize: 2048, bootSector: bench.path("code") };
  await createImage(bench.path("e"), { ...common, fs: "ext4", inodes: 9000, owner: { uid: 7 } });
  await createImage(bench.path("f"), { ...common, fs: "fat16", uuid: "ABCD-0123" });
  assert.match(bench.sh("e2fsck -fn e; debugfs -R 'stat /' e"), /User: +7 /);
  const [ext, fat] = [await describeImage(bench.path("e")), await describeImage(bench.path("f"))];
  assert.deepEqual([ext.blockSize, fat.blockSize, ext.files >= 9000], [2048, 2048, true]);
  assert.match(bench.sh("fsck.fat -n f; blkid -p f"), /UUID="ABCD-0123"/);
  bench.sh("cmp -n 512 code e; cmp -n 11 code f; cmp -i 62 -n 448 code f");
});

test("SOURCE_DATE_EPOCH gives the same disk, and UUIDs that differ as the volumes do", () => {
  using bench = workbench();
  const parts = "--part fs=fat12,from=boot fs=fat12,from=boot fs=ext4,from=root.tar.gz fs=ext4";
  bench.sh(`${TREES}; export SOURCE_DATE_EPOCH=1700000000
    TZ=UTC hornero image create one --table gpt ${parts}; touch boot/EFI/x
    TZ=Asia/Tokyo hornero image create two --table gpt ${parts}; cmp one two
    echo EFI >boot/EFI/x; hornero image create three --table gpt ${parts}`);
  const uuids = bench.sh("hornero image info one --json; hornero image info three --json")
    .match(/"uuid": ".*"/g);
  assert.equal(new Set(uuids).size, 18);
});

for (const [table, fs] of [["gpt", "ext4"], ["gpt", "fat16"], ["mbr", "ext2"], ["mbr", "fat12"]]) {
  test(`resize() grows ${fs}, its partition in ${table} and the file`, async () => {
    using bench = workbench();
    bench.sh(TREES);
    const first = { fs: "fat12", from: bench.path("boot") };
    const parts = [first, { size: MIB }, { size: MIB }, first, { fs, from: bench.path("root") }];
    await createImage(bench.path("i"), { table, parts });
    const partition = table === "gpt" ? 5 : 6;
    {
      using image = await openImage(bench.path("i"), { partition });
      await image.resize(50 * MIB);
      image.writeFile("/large", new Uint8Array(30 * MIB).fill(1));
      assert.deepEqual(
        image.readFile("/etc/numbers"),
        Deno.readFileSync(bench.path("root/etc/numbers")),
      );
    }
    const types = table === "gpt"
      ? ["fat12", "", "", "fat12", fs]
      : ["fat12", "", "", "", "fat12", fs];
    assert.equal(assertSound(bench, "i", ...types).partitions.at(-1).size, 50 * 2048);

    bench.sh("cp i before");
    for (
      const [number, size, message] of [[1, 5, /partition 2 follows/], [
        partition,
        9,
        /shrink|smaller/,
      ]]
    ) {
      using image = await openImage(bench.path("i"), { partition: number });
      await assert.rejects(image.resize(size * MIB), { message });
    }
    assert.equal(bench.sh("cmp i before; ls -d i*"), "i\n");
  });
}

test("image resize grows a whole volume, and fills a file that was lengthened", () => {
  using bench = workbench();
  bench.sh(`${TREES}; mkfs.fat -C f 1440; mcopy -si f root/etc ::; chmod 640 f
    mke2fs -qt ext4 -d root e 8M; truncate -s 40M e
    hornero image resize f --size 2880K; hornero image resize e --size 40M
    fsck.fat -n f; e2fsck -fn e; mcopy -i f ::etc/numbers - | cmp - root/etc/numbers`);
  assert.equal(bench.sh("stat -c '%a %s' f"), `640 ${2880 * 1024}\n`);
  assert.match(bench.sh("debugfs -R stats e"), /Block count: +40960\n/);
  bench.refuses("hornero image resize f --size 1G", /^hornero: f: Cannot grow FAT12/);
});

test("a volume at an offset can be made, edited and grown, unless something may follow it", async () => {
  using bench = workbench();
  for (
    const [fs, list] of [["fat12", "mdir -bi i@@3072"], ["ext2", "debugfs -R ls i?offset=3072"]]
  ) {
    await createImage(bench.path("i"), { fs, size: MIB, offset: 3072, force: true });
    using image = await openImage(bench.path("i"), { offset: 3072 });
    image.mkdir("/found");
    await image.resize(2 * MIB);
    assert.match(bench.sh(`${list}; wc -c <i; head -c 512 /dev/zero >>i`), /found[^]*\n2100224\n$/);
    await assert.rejects(image.resize(3 * MIB), /something else may follow/);
  }
});
