/**
 * Grows a volume, and with it its partition and its file.
 *
 * All that can refuse is asked before anything is written. ext grows in place, from the outside in,
 * so each step leaves a sound disk. FAT is copied to a draft, which then takes the image's place.
 */
import { detect } from "../fs/detect.ts";
import { growGpt } from "../fs/partitions/gpt.ts";
import { growMbr } from "../fs/partitions/mbr.ts";
import { type Extent, type Growth, openPartition, SECTOR } from "../fs/partitions/partition.ts";
import type { FileSystem } from "../fs/volume.ts";
import type { BlockDevice } from "../kernel/abi/block_device.ts";
import { check, Errno, SystemError } from "../kernel/abi/errno.ts";
import { aligned } from "./create/table.ts";
import { Draft } from "./draft.ts";
import { attempt } from "./edit/copy.ts";
import { dataRuns } from "./edit/files.ts";
import { about } from "./edit/paths.ts";
import { attend, type Job, lastChance } from "./job.ts";
import {
  chooseVolume,
  type Chosen,
  fileSystemOf,
  type OpenDisk,
  openDisk,
  type VolumeChoice,
} from "./mount.ts";
import { CHUNK_SIZE } from "./sources/item.ts";

/** What to grow, and how far. */
export interface ResizeOptions extends VolumeChoice {
  /** The volume's new size in bytes. */
  size: number;
  /** Stops the work, if the image can still be left as it was. */
  signal?: AbortSignal | undefined;
}

/** What growing comes to. */
interface Plan {
  fileSystem: FileSystem;
  /** The volume as it is, and the place that it will have. */
  device: BlockDevice;
  place: Extent;
  fileSize: number;
  table: Growth | undefined;
}

/** Throws a `SystemError` that says why, and changes nothing, if it cannot. */
export async function resizeImage(path: string, options: ResizeOptions): Promise<void> {
  using disk = openDisk(path, { readOnly: false });
  const { type, ...rest } = about(path, () => planGrowth(disk, options));
  const plan = { ...rest, fileSystem: await fileSystemOf(type) };
  const grow = plan.fileSystem.resizeInto ? growInDraft : growInPlace;
  await attend(attempt({}, path, path, grow(path, disk, plan)), options.signal);
}

function planGrowth(disk: OpenDisk, { size, partition: number, offset = 0 }: ResizeOptions) {
  if (!Number.isSafeInteger(size) || size % SECTOR !== 0 || offset % SECTOR !== 0) {
    throw new SystemError(Errno.EINVAL, `Sizes and offsets are whole sectors of ${SECTOR} bytes`);
  }
  const table = disk.content.kind === "partitioned" ? disk.content.table : undefined;
  if (offset > 0) number = table?.partitions.find(({ start }) => start === offset)?.number;
  const isLoose = offset > 0 && number === undefined;
  const { device, type, partition } = isLoose
    ? looseVolume(disk, offset)
    : chooseVolume(disk, { partition: number });
  const place = { start: partition?.start ?? offset, size };
  const grow = table?.type === "gpt" ? growGpt : growMbr;
  const growth = partition && grow(disk.device, table!, partition, size);
  const needed = growth?.diskSize ?? offset + size;
  const grown = table?.type === "gpt" ? aligned(needed) : needed;
  const fileSize = needed > disk.device.size ? grown : disk.device.size;
  return { type, device, place, table: growth, fileSize };
}

/** With no table to say what follows a volume, it can grow only if it is the last thing in its file. */
function looseVolume({ device: file, content: whole }: OpenDisk, start: number): Chosen {
  const device = openPartition(file, { start, size: file.size - start });
  const content = detect(device);
  if (content.kind === "volume" && (whole.kind !== "foreign" || device.size > content.size)) {
    const why = "it is no partition, and something else may follow it";
    throw new SystemError(Errno.ENXIO, `Cannot grow the volume at byte ${start}: ${why}`);
  }
  return chooseVolume({ device, content }, {});
}

function* growInPlace(path: string, disk: OpenDisk, plan: Plan): Job {
  const { fileSystem, place, fileSize } = plan;
  fileSystem.resize!(plan.device, { size: place.size, dryRun: true });
  yield* lastChance();
  if (fileSize > disk.device.size) {
    if (!Deno.statSync(path).isFile) {
      throw new SystemError(Errno.ENOSPC, `is a device, and has only ${disk.device.size} bytes`);
    }
    disk.file.grow(fileSize);
  }
  plan.table?.write(disk.device);
  fileSystem.resize!(openPartition(disk.device, place), { size: place.size, dryRun: false });
  check(disk.device.sync());
}

function* growInDraft(path: string, disk: OpenDisk, plan: Plan): Job {
  const { fileSystem, device, place, fileSize } = plan;
  using draft = new Draft(path);
  const copy = draft.open(fileSize);
  yield* fileSystem.resizeInto!(device, openPartition(copy, place));
  yield* copyRange(disk.device, copy, 0, place.start);
  yield* copyRange(disk.device, copy, place.start + place.size, disk.device.size);
  plan.table?.write(copy);
  yield* draft.commit(disk);
}

/** Copies what is not zeros, so that a sparse image stays sparse. */
function* copyRange(from: BlockDevice, to: BlockDevice, start: number, end: number): Job {
  const buffer = new Uint8Array(CHUNK_SIZE);
  end -= end % SECTOR;
  for (let position = start; position < end; position += CHUNK_SIZE) {
    const chunk = buffer.subarray(0, end - position);
    check(from.read(position, chunk));
    for (const { start, end } of dataRuns(chunk)) {
      check(to.write(position + start, chunk.subarray(start, end)));
    }
    yield;
  }
}
