/**
 * The disks that a machine gets when the user names none. They are made on first use, and the
 * system on the hard disk follows its sources.
 *
 * ext2 leaves its first two sectors to a boot loader. The second holds the hash of the system that
 * was last installed, so a start with nothing to update reads that sector and mounts nothing.
 */
import { join } from "node:path";
import { check, Errno, SystemError } from "../kernel/abi/errno.ts";
import { ifPresent, onHost } from "../host/errors.ts";
import { encodeText, printable } from "../kernel/abi/text.ts";
import { dataFolder, exclusively } from "./data_folder.ts";
import { systemDigest, systemPrograms } from "./system.ts";

/** On Windows a file that is made long is not sparse, and takes all of its size. */
const HARD_DISK_SIZE = (Deno.build.os === "windows" ? 512 : 4096) * 1024 ** 2;
const HARD_DISK = { fs: "ext2", size: HARD_DISK_SIZE, label: "hornero" } as const;
const FLOPPY = { fs: "fat12", size: 1440 * 1024, label: "HORNERO" } as const;
const SECTOR_SIZE = 512;
const MARK_AT = SECTOR_SIZE;

/**
 * The path of a drive's default image, which is ready to be attached. `readOnly` says that the
 * machine will not write it, and so may share it with one that is running. While any machine has
 * it, it is not updated.
 */
export async function prepareDefaultDisk(
  drive: "hdd0" | "fdd0",
  { readOnly }: { readOnly: boolean },
): Promise<string> {
  const path = join(dataFolder(), `${drive}.img`);
  const exists = () => onHost(path, () => ifPresent(() => Deno.statSync(path)));
  if (drive === "fdd0") {
    await exclusively(path, async () => {
      if (!exists()) await (await import("./create_image.ts")).createImage(path, FLOPPY);
    });
    return path;
  }
  const mark = new Uint8Array(SECTOR_SIZE);
  mark.set(encodeText(`Hornero system ${await systemDigest()}\n`));
  await exclusively(path, async () => {
    if (!exists()) await makeHardDisk(path);
    try {
      // On Windows this fails too, with EBUSY, while a machine has the disk.
      if (hasMark(path, mark)) return;
      await updateHardDisk(path, mark);
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      // Attaching a disk that is taken, or that holds no volume, fails with better advice.
      if (error.errno === Errno.ENODEV || error.errno === Errno.EBUSY && !readOnly) return;
      // A full or damaged disk must still start, or the user could not mend it from inside.
      console.error(`hornero: ${printable(path)} keeps its old programs: ${error.message}`);
    }
  });
  return path;
}

/** It takes no lock, which would be in the way of a machine that is starting. */
function hasMark(path: string, mark: Uint8Array): boolean {
  const sector = new Uint8Array(SECTOR_SIZE);
  onHost(path, () => {
    using file = Deno.openSync(path);
    file.seekSync(MARK_AT, Deno.SeekMode.Start);
    file.readSync(sector);
  });
  return sector.toHex() === mark.toHex();
}

async function makeHardDisk(path: string): Promise<void> {
  const { files } = await systemPrograms();
  const { createImage } = await import("./create_image.ts");
  const { installSystem } = await import("./install.ts");
  await createImage(path, {
    ...HARD_DISK,
    fill: async (volume) => void await installSystem(volume, files),
  });
}

/** A disk that the user has put here, and that never held our system, is left as it is. */
async function updateHardDisk(path: string, mark: Uint8Array): Promise<void> {
  const { openVolume } = await import("./mount.ts");
  const { hasSystem, installSystem } = await import("./install.ts");
  using disk = await openVolume(path, { readOnly: false });
  const volume = disk.fileSystem.mount(disk.device);
  try {
    if (!hasSystem(volume)) return;
    // With no mark, the next start tries again, and finds any room that the user has made.
    if ((await installSystem(volume, (await systemPrograms()).files)).length > 0) return;
  } finally {
    volume.unmount();
  }
  if (disk.type === "ext2") check(disk.device.write(MARK_AT, mark));
}
