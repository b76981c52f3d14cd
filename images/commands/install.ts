/** The `install` command. All is fetched and checked before the disk is touched. */
import { posix } from "node:path";
import { PathError } from "../../host/errors.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { prepareDefaultDisk } from "../default_disks.ts";
import { writeFile } from "../edit/files.ts";
import { about, locate, makeFolders } from "../edit/paths.ts";
import { remove } from "../edit/remove.ts";
import { hasSystem, installSystem, isPresent } from "../install.ts";
import { mountImage } from "../mount.ts";
import { type ExtraName, EXTRAS, fetchExtra } from "../programs/extras.ts";
import { systemPrograms } from "../system.ts";
import { formatSize, print, warn } from "./output.ts";

/** The options of `install`. */
export interface InstallFlags {
  disk?: string;
  partition?: number;
}

/** Puts extras on a system disk, each in a folder of its own, which is replaced whole. */
export async function installCommand(names: ExtraName[], flags: InstallFlags): Promise<void> {
  const path = flags.disk ?? await prepareDefaultDisk("hdd0", { readOnly: false });
  using disk = await mountImage(path, {
    partition: flags.partition,
    readOnly: false,
    notify: warn,
  });
  const { volume } = disk;
  if (!hasSystem(volume)) {
    throw new PathError(path, Errno.ENOENT, "has no system: make it with 'image create --system'");
  }
  // A disk that an older Hornero made lacks the commands that start the extras.
  if (flags.disk) await installSystem(volume, (await systemPrograms()).files);
  for (const name of new Set(names)) {
    warn(`fetching ${EXTRAS[name].package}`);
    const files = await fetchExtra(name);
    const folder = `/lib/${name}`;
    if (isPresent(volume, folder)) remove(volume, folder, true);
    const { blockSize, free } = volume.space();
    const size = files.values().reduce((sum, { length }) => sum + length + blockSize, 0);
    if (size > free) {
      const cause = `has ${formatSize(free)} free, and ${name} needs ${formatSize(size)}`;
      throw new PathError(path, Errno.ENOSPC, cause);
    }
    for (const [file, bytes] of files) {
      makeFolders(volume, posix.dirname(file));
      about(file, () => writeFile(volume, locate(volume, file, false), [bytes]));
    }
    volume.sync();
    print([`${name} is installed in /disk${folder} (${formatSize(size)})`]);
  }
}
