/**
 * Tells what a disk holds from its content, never from its name.
 *
 * It only reads, and loads no file system's code. A disk that can be mounted costs two small reads.
 */
import type { BlockDevice } from "../kernel/abi/block_device.ts";
import { check } from "../kernel/abi/errno.ts";
import { layout, u16, u32 } from "../kernel/abi/data/layout.ts";
import { isBootSector, readGeometry } from "./fat/boot_sector.ts";
import { type Partition, readPartitions, tableKind } from "./partitions/mbr.ts";
import type { FileSystemType } from "./volume.ts";

/** What a disk or a partition holds. A `name` reads well after "it holds". */
export type Content =
  | { kind: "volume"; type: FileSystemType }
  | { kind: "partitioned"; partitions: Partition[] }
  | { kind: "foreign"; name: string };

/** As much of the superblock as tells ext2 and ext3 from ext4. */
const ExtSuperblock = layout(1024, { magic: u16(56), revision: u32(76), incompatible: u32(96) });
const EXT_SUPERBLOCK_AT = 1024;
const EXT_MAGIC = 0xef53;
const EXT_JOURNAL_DEVICE = 0x08;
/** Every incompatible feature from extents on came with ext4. */
const EXT4_FEATURES = ~0x3f;

/** Enough for a boot sector and a superblock. */
const HEAD_SIZE = 4096;
/** Enough for every signature below. */
const SEARCH_SIZE = 68 * 1024;

/** Where a format has its mark, the mark, and the format. The first match wins. */
const SIGNATURES: [number, string, string][] = [
  [3, "EXFAT   ", "an exFAT file system"],
  [3, "NTFS    ", "an NTFS file system"],
  [3, "-FVE-FS-", "a BitLocker encrypted volume"],
  [0, "QFI\xfb", "a qcow2 image"],
  [0, "KDMV", "a VMDK image"],
  [0, "# Disk DescriptorFile", "a VMDK image"],
  [0, "conectix", "a VHD image"],
  [0, "vhdxfile", "a VHDX image"],
  [64, "\x7f\x10\xda\xbe", "a VDI image"],
  [0, "\x3a\xff\x26\xed", "an Android sparse image"],
  [0, "\x1f\x8b\x08", "gzip-compressed data"],
  [0, "\xfd7zXZ\0", "xz-compressed data"],
  [0, "\x28\xb5\x2f\xfd", "zstd-compressed data"],
  [0, "BZh", "bzip2-compressed data"],
  [0, "PK\x03\x04", "a zip archive"],
  [0, "7z\xbc\xaf\x27\x1c", "a 7-Zip archive"],
  [257, "ustar", "a tar archive"],
  [0, "LUKS\xba\xbe", "a LUKS encrypted volume"],
  [0, "XFSB", "an XFS file system"],
  [0, "hsqs", "a SquashFS file system"],
  [32, "NXSB", "an APFS container"],
  [512, "EFI PART", "a GPT partition table"],
  [4096, "EFI PART", "a GPT partition table"],
  [512, "LABELONE", "an LVM physical volume"],
  [1024, "H+\0\x04", "an HFS+ file system"],
  [1024, "HX\0\x05", "an HFS+ file system"],
  [1024, "\x10\x20\xf5\xf2", "an F2FS file system"],
  [1024, "\xe2\xe1\xf5\xe0", "an EROFS file system"],
  [4086, "SWAPSPACE2", "Linux swap space"],
  [32769, "CD001", "an ISO 9660 file system"],
  [32769, "BEA01", "a UDF file system"],
  [65600, "_BHRfS_M", "a btrfs file system"],
];

/** What a device holds. Throws a `SystemError` if it cannot be read. */
export function detect(device: BlockDevice): Content {
  const head = readStart(device, HEAD_SIZE);
  const table = tableKind(head);
  if (table === "gpt") return foreign("a GPT partition table");

  // Partitioning leaves an older volume's marks in place, so a table counts for more than they do.
  // But mtools gives a whole-disk volume a table whose one partition is that volume itself.
  const partitions = table ? readPartitions(device) : [];
  if (partitions.some(({ start }) => start > 0)) return { kind: "partitioned", partitions };

  if (isBootSector(head)) {
    const geometry = readGeometry(head);
    if (typeof geometry === "string") return foreign(`a damaged FAT file system (${geometry})`);
    return { kind: "volume", type: `fat${geometry.width}` };
  }
  const { magic, revision, incompatible } = ExtSuperblock.at(head, EXT_SUPERBLOCK_AT);
  // Two bytes can match by chance in a compressed file, which has its own mark at the start.
  if (magic === EXT_MAGIC && !signedName(head)) {
    const features = revision === 0 ? 0 : incompatible;
    if (features & EXT_JOURNAL_DEVICE) return foreign("the journal of another file system");
    if (features & EXT4_FEATURES) return foreign("an ext4 file system");
    return { kind: "volume", type: "ext2" };
  }

  const start = readStart(device, SEARCH_SIZE);
  if (start.every((byte) => byte === 0)) return foreign("no file system (it is blank)");
  return foreign(
    signedName(start) ?? (table ? "an empty partition table" : "no known file system"),
  );
}

function foreign(name: string): Content {
  return { kind: "foreign", name };
}

function signedName(bytes: Uint8Array): string | undefined {
  const found = SIGNATURES.find(([at, mark]) =>
    mark === String.fromCharCode(...bytes.subarray(at, at + mark.length))
  );
  return found?.[2];
}

/** The first `size` bytes of a device, with zeros for those that it lacks. */
function readStart(device: BlockDevice, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  const present = Math.min(size, device.size - device.size % device.sectorSize);
  if (present > 0) check(device.read(0, bytes.subarray(0, present)));
  return bytes;
}
