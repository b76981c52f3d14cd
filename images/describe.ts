/** What an image holds, and whether it is sound, as plain objects. */
import { detect } from "../fs/detect.ts";
import { type Extent, openPartition } from "../fs/partitions/partition.ts";
import type { Volume } from "../fs/volume.ts";
import { SystemError } from "../kernel/abi/errno.ts";
import { printable } from "../kernel/abi/text.ts";
import { loadCodePage } from "./code_pages.ts";
import { about } from "./edit/paths.ts";
import type { ImageType } from "./formats.ts";
import {
  chooseVolume,
  fileSystemOf,
  type OpenDisk,
  openDisk,
  openVolume,
  type VolumeChoice,
} from "./mount.ts";

/** One volume. Sizes are bytes. */
export interface VolumeInfo {
  /** Its file system. */
  type: ImageType;
  /** Its label, which may be empty. */
  label: string;
  /** As `blkid` shows it. An old floppy has none. */
  uuid?: string | undefined;
  /** The size of a block, or of a cluster. */
  blockSize: number;
  /** All that files can take. */
  size: number;
  /** What is left of that. */
  free: number;
  /** How many inodes it has, or 0 on FAT. */
  files: number;
  /** How many of them are free. */
  freeFiles: number;
  /** What a user should know about it. */
  notices: string[];
}

/** One partition. */
export interface PartitionInfo {
  /** As Linux numbers it. */
  number: number;
  /** Its first byte. */
  start: number;
  /** Its length in bytes. */
  size: number;
  /** A GUID, or on MBR a byte as two hex digits. */
  type: string;
  /** What Linux calls its PARTUUID. */
  uuid: string;
  /** Its name, which only GPT has. */
  name: string;
  /** Whether a BIOS may boot it. */
  bootable: boolean;
  /** The volume in it, if it has one that can be read. */
  volume?: VolumeInfo;
  /** Why it has none. */
  error?: string;
}

/** A partitioned disk. */
export interface DiskInfo {
  /** Its kind of table. */
  type: "mbr" | "gpt";
  /** Its length in bytes. */
  size: number;
  /** The table's own identifier. */
  uuid: string;
  /** The unit that the table counts in. */
  sectorSize: number;
  /** Its partitions, by number. */
  partitions: PartitionInfo[];
  /** What is wrong with the table. */
  notices: string[];
}

/** One thing that is wrong with a volume. */
export interface ImageProblem {
  /** What it is, in one line. */
  description: string;
  /** Whether a power cut can leave it, in which case it can be mended without loss. */
  mendable: boolean;
}

/** Describes the chosen volume, or with no choice every partition. */
export async function describeImage(
  path: string,
  choice: VolumeChoice = {},
): Promise<VolumeInfo | DiskInfo> {
  using disk = openDisk(path, { ...choice, readOnly: true });
  if (disk.content.kind !== "partitioned" || choice.partition !== undefined) {
    return await readVolume(path, disk, choice);
  }
  const { type, uuid, sectorSize, notices } = disk.content.table;
  const partitions: PartitionInfo[] = [];
  for (const place of disk.content.table.partitions) {
    const one = { codePage: choice.codePage, partition: place.number };
    try {
      partitions.push({ ...place, volume: await readVolume(path, disk, one) });
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      partitions.push({ ...place, error: error.message.replace(`${printable(path)}: `, "") });
    }
  }
  return { type, size: disk.device.size, uuid, sectorSize, partitions, notices };
}

/** Describes a volume that is mounted. */
export function describeVolume(volume: Volume, notices: string[]): VolumeInfo {
  const { type, label, uuid } = volume;
  return { type: type as ImageType, label, uuid, ...volume.space(), notices };
}

/** Lists what is wrong with a volume. `repair` mends it all if all is mendable, and else nothing. */
export async function checkImage(
  path: string,
  { repair = false, ...choice }: VolumeChoice & { repair?: boolean | undefined } = {},
): Promise<{ type: ImageType; problems: ImageProblem[] }> {
  using disk = await openVolume(path, { ...choice, readOnly: !repair });
  const problems = about(path, () => disk.fileSystem.check(disk.device, { repair }));
  return { type: disk.type, problems };
}

/** The numbers of the partitions that hold volumes, unless the choice already names one volume. */
export function volumesToChoose(path: string, choice: VolumeChoice): number[] {
  using disk = openDisk(path, { ...choice, readOnly: true });
  const { device, content } = disk;
  if (content.kind !== "partitioned" || choice.partition !== undefined) return [];
  const isVolume = (place: Extent) => detect(openPartition(device, place)).kind === "volume";
  const { partitions } = content.table;
  return partitions.length > 1
    ? about(path, () => partitions.filter(isVolume)).map((it) => it.number)
    : [];
}

async function readVolume(path: string, disk: OpenDisk, choice: VolumeChoice) {
  const { device, type } = about(path, () => chooseVolume(disk, choice));
  const [fileSystem, codePage] = [await fileSystemOf(type), await loadCodePage(choice.codePage)];
  const notices: string[] = [];
  const notify = (message: string) => void notices.push(message);
  return about(path, () => describeVolume(fileSystem.mount(device, { notify, codePage }), notices));
}
