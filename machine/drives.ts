/**
 * Which image goes in which drive, and which volumes they hold.
 *
 * This is the boot loader's part. It looks at the start of each image from the host's side, so that
 * the mount table is fixed, and a bad image is refused by name, before any worker is asked to use it.
 */
import { resolve } from "node:path";
import { type Content, detect } from "../fs/detect.ts";
import { openPartition, type Partition } from "../fs/partitions/partition.ts";
import type { FileSystemType } from "../fs/volume.ts";
import { DRIVE_NAMES, type DriveName } from "../hw/drive_bay.ts";
import { openImageFile } from "../hw/host/disk/image_file.ts";
import { prepareDefaultDisk } from "../images/default_disks.ts";
import { detectFile, refusalOf } from "../images/holdings.ts";
import type { BlockDevice } from "../kernel/abi/block_device.ts";
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import { onHost, PathError } from "../host/errors.ts";
import { type MachineOptions, OptionError } from "./options.ts";

/** A file system that was found on a drive. */
export interface FoundVolume {
  /** `hdd1`, or `hdd1p2` for a partition. */
  name: string;
  type: FileSystemType;
  partition: Partition | undefined;
}

/** A drive with an image in it. */
export interface Drive {
  drive: DriveName;
  path: string;
  readOnly: boolean;
  snapshot: boolean;
  volumes: FoundVolume[];
  /** What it holds that cannot be mounted: a name like a volume's, and what is there. */
  foreign: [string, string][];
}

const UNWRITABLE = [Errno.EACCES, Errno.EPERM, Errno.EROFS];
export const TWO_MACHINES =
  "to run two machines, give both --snapshot, or each a disk of its own with --hdd0";

/** Finds, and looks into, the image for each drive. Throws a one-line `SystemError`. */
export async function findDrives(
  options: MachineOptions,
  notify: (line: string) => void,
): Promise<Drive[]> {
  const { root = "hdd0", readOnly = [], snapshot = false } = options;
  const fitted = DRIVE_NAMES.filter((drive) => options[drive] !== undefined || drive.endsWith("0"));
  for (const name of readOnly) requireDrive("--read-only", name, name, fitted);
  requireDrive("--root", root, root.replace(/p[1-9]\d*$/, ""), fitted);

  const drives: Drive[] = [];
  for (const drive of fitted) {
    const given = options[drive];
    const wanted = { drive, readOnly: readOnly.includes(drive), snapshot };
    const path = given === undefined
      ? await prepareDefaultDisk(drive as "hdd0" | "fdd0", {
        readOnly: wanted.readOnly || snapshot,
      })
      : resolve(given);
    try {
      drives.push(inspect({ ...wanted, path, volumes: [], foreign: [] }, notify));
    } catch (error) {
      if (!(error instanceof SystemError) || error.errno !== Errno.EBUSY) throw error;
      // A default disk that is not the root is a convenience, and must not stop a second machine.
      if (given === undefined && !root.startsWith(drive)) continue;
      throw new SystemError(Errno.EBUSY, `${error.message}: ${TWO_MACHINES}`);
    }
  }
  refuseTwins(drives);
  return drives;
}

/** The volume that `--root` names. A disk with just one volume may stand for it. */
export function findRoot(drives: Drive[], root: string): FoundVolume {
  const { drive, path, volumes, foreign } = drives.find(({ drive }) => root.startsWith(drive))!;
  const found = volumes.find(({ name }) => name === root || root === drive && volumes.length === 1);
  if (found) return found;
  const [, holds] = foreign.find(([name]) => name === root) ?? [];
  const names = volumes.map(({ name }) => name).join(", ");
  const cause = holds !== undefined || volumes.length === 0
    ? `holds ${holds ?? "no FAT or ext volume"}, so it cannot be the root: ${wayOut(drive)}`
    : `has no volume ${root}: give --root one of ${names}`;
  throw new PathError(path, Errno.ENODEV, cause);
}

/** What to do with an image that cannot be the root. */
export function wayOut(drive: DriveName): string {
  const other = drive.startsWith("fdd") ? "--fdd1" : "--hdd1";
  const attach = `--${drive}` === other ? "leave out --root" : `attach it as ${other}`;
  return `${attach}, or make a root with "image create --system"`;
}

function requireDrive(option: string, value: string, drive: string, fitted: string[]): void {
  if (!(DRIVE_NAMES as readonly string[]).includes(drive)) {
    throw new OptionError(`${option} ${value}: the drives are ${DRIVE_NAMES.join(", ")}`);
  }
  if (!fitted.includes(drive)) {
    throw new OptionError(`${option} ${value}: that drive is empty, so add --${drive} FILE`);
  }
}

function inspect(drive: Drive, notify: (line: string) => void): Drive {
  const image = openImage(drive, notify);
  const note = (name: string, content: Content, partition?: Partition): void => {
    if (content.kind === "volume") drive.volumes.push({ name, type: content.type, partition });
    else if (content.kind === "foreign") {
      drive.foreign.push([name, partition ? content.name : refusalOf(content)]);
    } else drive.foreign.push([name, partition ? "a partition table" : "an empty GPT"]);
  };
  try {
    const content = detectFile(drive.path, image);
    const table = content.kind === "partitioned" ? content.table : undefined;
    if (!table?.partitions.length) note(drive.drive, content);
    for (const notice of table?.notices ?? []) notify(`${drive.drive}: ${notice}`);
    for (const partition of table?.partitions ?? []) {
      const name = `${drive.drive}p${partition.number}`;
      note(name, detect(openPartition(image, partition)), partition);
    }
  } finally {
    image.flush();
  }
  return drive;
}

/** Opens an image as the board will, so that a lock or a missing permission shows now. */
function openImage(drive: Drive, notify: (line: string) => void): BlockDevice {
  const { path, readOnly, snapshot } = drive;
  try {
    return openImageFile(path, { readOnly: readOnly || snapshot });
  } catch (error) {
    if (!(error instanceof SystemError) || !UNWRITABLE.includes(error.errno)) throw error;
    const image = openImageFile(path, { readOnly: true });
    drive.readOnly = true;
    notify(`${error.message}, so ${drive.drive} is read-only`);
    return image;
  }
}

/** Two servers that each cached one image would ruin it. */
function refuseTwins(drives: Drive[]): void {
  const seen = new Map<string, Drive>();
  for (const drive of drives) {
    const real = onHost(drive.path, () => Deno.realPathSync(drive.path));
    const twin = seen.get(real);
    if (twin && !drive.snapshot && !(twin.readOnly && drive.readOnly)) {
      throw new PathError(
        drive.path,
        Errno.EBUSY,
        `is given as both ${twin.drive} and ${drive.drive}`,
      );
    }
    seen.set(real, drive);
  }
}
