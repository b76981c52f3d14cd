/** Finds out, before the machine starts, whether each image fits its drive. It changes no file. */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { hostErrno, onHost, PathError } from "../../kernel/abi/host_error.ts";
import { printable } from "../../kernel/abi/text.ts";
import { SECTOR_SIZE } from "../drive_bay.ts";
import { FLOPPY_SECTORS } from "../floppy/registers.ts";
import type { DiskFault } from "./disk_faults.ts";
import type { DiskOptions } from "./disks.ts";

const FLOPPY_SIZE = FLOPPY_SECTORS * SECTOR_SIZE;
const WRITING_FORBIDDEN = [Errno.EACCES, Errno.EPERM, Errno.EROFS];

/** An image that fits. `readOnly` is also set if the host allows no more, and `notice` says so. */
export interface InspectedDisk extends DiskOptions {
  sectors: number;
  /** The same for two names of one file. */
  identity: string;
  notice?: string;
}

/** Throws a `SystemError` that names the file or the fault, the cause, and the way out. */
export function inspectDisks(options: DiskOptions[], faults: DiskFault[]): InspectedDisk[] {
  const disks: InspectedDisk[] = [];
  for (const disk of options.map(inspect)) {
    const twin = disks.find(({ identity }) => identity === disk.identity);
    if (twin && (isWritten(twin) || isWritten(disk))) {
      throw refusal(disk, `cannot be both ${twin.drive} and ${disk.drive}; attach a copy`);
    }
    if (disks.some(({ drive }) => drive === disk.drive)) {
      throw refusal(disk, `cannot go in ${disk.drive}, which has a disk already`);
    }
    disks.push(disk);
  }
  for (const fault of faults) checkFault(fault, disks);
  return disks;
}

function inspect(disk: DiskOptions): InspectedDisk {
  const { drive, path } = disk;
  const { size, identity } = onHost(path, () => measure(disk));
  if (size === 0) throw refusal(disk, "is empty; make a disk with `hornero image create`");
  if (size % SECTOR_SIZE !== 0) {
    throw refusal(
      disk,
      `has ${size} bytes, not whole ${SECTOR_SIZE}-byte sectors; is it a raw image?`,
    );
  }
  if (drive.startsWith("fdd") && size !== FLOPPY_SIZE) {
    const cause = `has ${size} bytes, but ${drive} takes only 1.44 MB disks (${FLOPPY_SIZE} bytes)`;
    throw refusal(disk, `${cause}; attach it as --hdd1`);
  }
  const inspected = { ...disk, sectors: size / SECTOR_SIZE, identity };
  if (!isWritten(disk) || isWritable(path)) return inspected;
  const notice = `${printable(path)}: the host won't let it be written, so ${drive} is read-only`;
  return { ...inspected, readOnly: true, notice };
}

function measure(disk: DiskOptions): { size: number; identity: string } {
  const { isFile, isBlockDevice, isCharDevice, isDirectory, dev, ino } = Deno.statSync(disk.path);
  if (isDirectory) throw refusal(disk, "is a folder, not a disk image; show it with --share");
  // Opening a named pipe would wait for its other end.
  if (!isFile && !isBlockDevice && !isCharDevice) throw refusal(disk, "is not a disk image");
  using file = Deno.openSync(disk.path);
  return { size: file.seekSync(0, Deno.SeekMode.End), identity: ino ? `${dev}:${ino}` : disk.path };
}

function isWritten({ readOnly, snapshot }: DiskOptions): boolean {
  return !readOnly && !snapshot;
}

function isWritable(path: string): boolean {
  return onHost(path, () => {
    try {
      Deno.openSync(path, { read: true, write: true }).close();
      return true;
    } catch (error) {
      if (WRITING_FORBIDDEN.some((errno) => errno === hostErrno(error))) return false;
      throw error;
    }
  });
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

function refusal({ path }: DiskOptions, cause: string): SystemError {
  return new PathError(path, Errno.EINVAL, cause);
}
