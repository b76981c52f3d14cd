/**
 * Tells what a disk holds from its content, never from its name.
 *
 * It only reads, and loads no more of a file system than its layout. A volume that can be mounted costs one small read.
 */
import type { BlockDevice } from "../kernel/abi/block_device.ts";
import { typeOf } from "./ext2/layout/features.ts";
import {
  Incompatible,
  MAGIC,
  SMALLEST_BLOCK,
  Superblock,
  SUPERBLOCK_POSITION,
} from "./ext2/layout/records.ts";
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
  | { kind: "volume"; type: FileSystemType; size: number }
  | { kind: "partitioned"; table: PartitionTable }
  | Foreign;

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
  if (geometry) return { kind: "volume", type: `fat${geometry.width}`, size: geometry.size };

  const superblock = Superblock.at(head, SUPERBLOCK_POSITION);
  // Two bytes can match by chance in a compressed file, which has its own mark at the start.
  if (superblock.magic !== MAGIC || signedFormat(head)) return undefined;
  const isJournal = superblock.incompatible & Incompatible.JOURNAL_DEV;
  if (isJournal) return foreign("the journal of another file system");
  const size = superblock.blockCount * SMALLEST_BLOCK * 2 ** superblock.logBlockSize;
  return { kind: "volume", type: typeOf(superblock), size };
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
