/** Finds out, before the machine starts, whether each image fits its drive. It changes no file. */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { PathError } from "../../../host/errors.ts";
import { SECTOR_SIZE } from "../../drive_bay.ts";
import { FLOPPY_FORMATS } from "../../floppy/formats.ts";
import type { DiskFault } from "./faults.ts";
import type { DiskOptions } from "./disks.ts";
import { openImageFile } from "./image_file.ts";

const KIB = 1024;
const FLOPPY_SIZES = FLOPPY_FORMATS.map(({ sectors }) => sectors * SECTOR_SIZE);

/** An image that fits its drive. */
export interface InspectedDisk extends DiskOptions {
  sectors: number;
}

/** Throws a `SystemError` that names the file or the fault, the cause, and the way out. */
export function inspectDisks(options: DiskOptions[], faults: DiskFault[]): InspectedDisk[] {
  const disks = options.map(inspect);
  for (const fault of faults) checkFault(fault, disks);
  return disks;
}

function inspect(disk: DiskOptions): InspectedDisk {
  const { drive, path } = disk;
  const image = openImageFile(path, { readOnly: true });
  const { size } = image;
  image.flush();
  const refuse = (cause: string): SystemError => new PathError(path, Errno.EINVAL, cause);
  if (size === 0) throw refuse('is empty: make a disk with "image create"');
  if (size % SECTOR_SIZE !== 0) {
    throw refuse(`has ${size} bytes, not whole ${SECTOR_SIZE}-byte sectors: is it a raw image?`);
  }
  if (drive.startsWith("fdd") && !FLOPPY_SIZES.includes(size)) {
    const sizes = FLOPPY_SIZES.map((size) => `${size / KIB}K`).join(", ");
    throw refuse(`has ${size} bytes, which is no floppy's size (${sizes}): attach it as --hdd1`);
  }
  return { ...disk, sectors: size / SECTOR_SIZE };
}

/** A fault that could never strike is a mistake. */
function checkFault({ kind, drive, number }: DiskFault, disks: InspectedDisk[]): void {
  const refuse = (cause: string): SystemError =>
    new SystemError(Errno.EINVAL, `Cannot inject ${kind}:${drive}:${number}: ${cause}`);
  const disk = disks.find((disk) => disk.drive === drive);
  if (!disk) throw refuse(`there is no disk in ${drive}`);
  if (kind === "bad-sector" && number >= disk.sectors) {
    throw refuse(`the last sector of ${drive} is ${disk.sectors - 1}`);
  }
}
