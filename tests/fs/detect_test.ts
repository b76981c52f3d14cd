import assert from "node:assert/strict";
import { detect } from "../../fs/detect.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { MemoryDisk } from "../support/memory_disk.ts";
import { seeded } from "../support/random.ts";
import { scratch } from "../support/scratch.ts";
import { run, testWith } from "../support/tools.ts";

/** What `detect` says of the 4 MiB file `i` after a shell command. It must write nothing. */
function after(command) {
  using folder = scratch();
  new MemoryDisk(4 * 2 ** 20).save(folder.path("i"));
  run("sh", ["-c", `${command} && truncate -s %512 i`], { cwd: folder.root });
  const disk = Object.assign(MemoryDisk.load(folder.path("i")), { readOnly: true });
  const { kind, type, name } = detect(disk);
  return type ?? name ?? kind;
}

const PARTITION = "echo start=2048 | sfdisk -q --wipe never i";

/** The tools, what is made, the command, and the answer. */
const CASES = [
  ["mkfs.fat", "FAT12", "mkfs.fat i", /^fat12$/],
  ["mkfs.fat", "FAT16", "mkfs.fat -F16 -s1 i", /^fat16$/],
  ["mkfs.fat", "FAT32", "mkfs.fat -F32 i", /^fat32$/],
  ["mkfs.fat", "FAT with a table that lists itself", "mkfs.fat --mbr=y i", /^fat12$/],
  ["mformat", "a floppy of mformat's", "rm i && mformat -C -f 1440 -i i ::", /^fat12$/],
  ["mke2fs", "ext2", "mke2fs -qt ext2 i", /^ext2$/],
  ["mke2fs", "ext2 of revision 0", "mke2fs -qt ext2 -r0 i || mke2fs -qE revision=0 i", /^ext2$/],
  ["mke2fs", "ext3", "mke2fs -qt ext3 i", /^ext3$/],
  ["mke2fs", "ext4", "mke2fs -qt ext4 i", /^ext4$/],
  ["mke2fs", "an outside journal", "mke2fs -qO journal_dev -b1024 i", /journal/],
  ["sfdisk", "an MBR", PARTITION, /^partitioned$/],
  ["sfdisk mkfs.fat", "an MBR over an old FAT", `mkfs.fat i && ${PARTITION}`, /^partitioned$/],
  ["sfdisk mke2fs", "an MBR over an old ext2", `mke2fs -q i && ${PARTITION}`, /^partitioned$/],
  ["sfdisk", "an empty MBR", "echo label:dos | sfdisk -q i", /empty partition table/],
  ["sfdisk", "GPT", "echo label:gpt | sfdisk -q i", /^partitioned$/],
  ["mkfs.exfat", "exFAT", "mkfs.exfat i", /exFAT/],
  ["mkfs.ntfs", "NTFS", "mkfs.ntfs -qFf i", /NTFS/],
  ["mkswap", "swap space", "mkswap -p 4096 i", /swap/],
  ["qemu-img", "qcow2", "qemu-img create -f qcow2 i 1M", /qcow2/],
  ["qemu-img", "VMDK", "qemu-img create -f vmdk i 1M", /VMDK/],
  ["qemu-img", "VHD", "qemu-img create -f vpc i 1M", /VHD /],
  ["qemu-img", "VDI", "qemu-img create -f vdi i 1M", /VDI/],
  ["mksquashfs", "SquashFS", "mkdir d && mksquashfs d i -noappend -quiet", /SquashFS/],
  ["zstd", "zstd", "zstd -q --rm i && mv i.zst i", /zstd/],
  ["gzip", "gzip", "gzip i && mv i.gz i", /gzip/],
  ["xz", "xz", "xz -0 i && mv i.xz i", /xz/],
  ["tar", "tar", "tar cf t i && mv t i", /tar/],
  ["sh", "a blank image", "true", /blank/],
  ["sh", "an empty file", ": > i", /blank/],
];

for (const [tools, what, command, answer] of CASES) {
  testWith(tools.split(" "), `detect() knows ${what}`, () => assert.match(after(command), answer));
}

Deno.test("detect() knows other formats by their marks", () => {
  for (
    const [at, mark, answer] of [
      [0x8000, "\x01CD001\x01", /ISO 9660/],
      [0x10040, "_BHRfS_M", /btrfs/],
      [0, "\x3a\xff\x26\xed\x01", /Android sparse/],
      [0, "XFSB", /XFS/],
      [0, "LUKS\xba\xbe\0\x02", /LUKS/],
      [0, "PK\x03\x04", /zip/],
    ]
  ) {
    const disk = new MemoryDisk(2 ** 20);
    disk.poke(at, [...mark].map((character) => character.charCodeAt(0)));
    assert.match(detect(disk).name, answer);
  }
});

testWith(["mkfs.fat"], "detect() takes a boot sector with text where a table would be", () => {
  const text = "printf %064d 0 | dd of=i bs=1 seek=446 conv=notrunc";
  assert.equal(after(`mkfs.fat i && ${text}`), "fat12");
});

testWith(["mkfs.fat"], "detect() says what is wrong with a FAT boot sector", () => {
  const noRoot = "dd if=/dev/zero of=i bs=1 seek=17 count=2 conv=notrunc";
  assert.match(after(`mkfs.fat i && ${noRoot}`), /damaged FAT .*no root folder/);
});

Deno.test("detect() names no format for noise, and passes on a read error", () => {
  const disk = MemoryDisk.from(seeded(6).bytes(2 ** 17));
  assert.equal(detect(disk).name, "no known file system");
  disk.fail = () => Errno.EIO;
  assert.throws(() => detect(disk), { errno: Errno.EIO });
});
