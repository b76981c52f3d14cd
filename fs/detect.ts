/**
 * Tells what a disk holds from its content, never from its name.
 *
 * It only reads, and loads no file system's code. A volume that can be mounted costs one small read.
 */
import type { BlockDevice } from "../kernel/abi/block_device.ts";
import { layout, u16, u32 } from "../kernel/abi/data/layout.ts";
import { findGeometry } from "./fat/boot_sector.ts";
import { type Foreign, foreign, foreignFormat, SEARCH_SIZE, signedFormat } from "./foreign.ts";
import { readGpt } from "./partitions/gpt.ts";
import { readMbr, tableKind } from "./partitions/mbr.ts";
import {
  LARGE_SECTOR,
  openPartition,
  type PartitionTable,
  readPadded,
} from "./partitions/partition.ts";
import type { FileSystemType } from "./volume.ts";

/** What a disk or a partition holds. */
export type Content =
  | { kind: "volume"; type: FileSystemType }
  | { kind: "partitioned"; table: PartitionTable }
  | Foreign;

/** As much of the superblock as tells ext2, ext3 and ext4 apart. */
const ExtSuperblock = layout(1024, {
  magic: u16(56),
  revision: u32(76),
  compatible: u32(92),
  incompatible: u32(96),
  readOnlyCompatible: u32(100),
});
const EXT_SUPERBLOCK_AT = 1024;
const EXT_MAGIC = 0xef53;
const EXT_HAS_JOURNAL = 0x04;
const EXT_JOURNAL_DEVICE = 0x08;
/** The features that came with ext4: from extents on, and from huge files on. */
const EXT4_INCOMPATIBLE = ~0x3f;
const EXT4_READ_ONLY_COMPATIBLE = ~0x07;

/** Enough for a boot sector and a superblock. */
const HEAD_SIZE = 4096;

/** What a device holds. Throws a `SystemError` if it cannot be read. */
export function detect(device: BlockDevice): Content {
  const head = readPadded(device, 0, HEAD_SIZE);
  const announced = tableKind(head);
  // Partitioning leaves an older volume's marks in place, so a table counts for more than they do.
  // But mtools gives a whole-disk volume a table whose one partition is that volume itself.
  const mbr = announced === "mbr" ? likeliestMbr(device) : undefined;
  if (mbr?.partitions.some(({ start }) => start > 0)) return { kind: "partitioned", table: mbr };
  const volume = announced === "gpt" ? undefined : volumeIn(device, head);
  if (volume) return volume;

  // Boot code that is copied in without care wipes out the first sector's note of a GPT.
  const gpt = announced === "gpt" || !signedFormat(head) ? readGpt(device) : undefined;
  if (gpt && announced !== "gpt") gpt.notices.push("the first sector lacks GPT's protective MBR");
  if (gpt) return { kind: "partitioned", table: gpt };
  if (announced === "gpt") return foreign("a GPT partition table whose copies are both damaged");
  return foreignFormat(readPadded(device, 0, SEARCH_SIZE), mbr && "an empty partition table");
}

function volumeIn(device: BlockDevice, head: Uint8Array): Content | undefined {
  const geometry = findGeometry(head, device.size);
  if (typeof geometry === "string") return foreign(`a damaged FAT file system (${geometry})`);
  if (geometry) return { kind: "volume", type: `fat${geometry.width}` };

  const ext = ExtSuperblock.at(head, EXT_SUPERBLOCK_AT);
  // Two bytes can match by chance in a compressed file, which has its own mark at the start.
  if (ext.magic !== EXT_MAGIC || signedFormat(head)) return undefined;
  if (ext.revision === 0) return { kind: "volume", type: "ext2" };
  if (ext.incompatible & EXT_JOURNAL_DEVICE) return foreign("the journal of another file system");
  const isExt4 = ext.incompatible & EXT4_INCOMPATIBLE ||
    ext.readOnlyCompatible & EXT4_READ_ONLY_COMPATIBLE;
  const type = isExt4 ? "ext4" : ext.compatible & EXT_HAS_JOURNAL ? "ext3" : "ext2";
  return { kind: "volume", type };
}

/** An MBR does not say how large its sectors are. The right size is the one that finds more. */
function likeliestMbr(device: BlockDevice): PartitionTable {
  const found = ({ partitions }: PartitionTable) =>
    partitions.map((it) => openPartition(device, it)).filter((part) => {
      const head = readPadded(part, 0, HEAD_SIZE);
      return volumeIn(part, head) ?? signedFormat(head);
    }).length;
  const [usual, large] = [readMbr(device), readMbr(device, LARGE_SECTOR)];
  // A table that fills its disk does not fit when it is read in larger sectors.
  return large.notices.length === 0 && found(large) > found(usual) ? large : usual;
}
