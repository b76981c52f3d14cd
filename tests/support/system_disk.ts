/**
 * Bootable images for tests. Importing this file also points `HORNERO_HOME` at a folder that all
 * tests share, for this process and those that it starts, so the programs are built only once.
 */
import { join } from "node:path";
import { createImage } from "../../images/create_image.ts";
import { prepareDefaultDisk } from "../../images/default_disks.ts";
import { installSystem } from "../../images/install.ts";
import { systemPrograms } from "../../images/system.ts";
import { SCRATCH } from "./scratch.ts";

/** Its default disks are shared too: use them only with `snapshot`. */
export const HOME = join(SCRATCH, "home");
Deno.env.set("HORNERO_HOME", HOME);

// Test files run side by side. With this lock held, a snapshot always gets the default floppy, and
// a machine that would write it always goes without.
Deno.openSync(await prepareDefaultDisk("fdd0", { readOnly: true })).lockSync(false);

const MIB = 1024 * 1024;
const SIZES = { fat12: 1440 * 1024, fat16: 32 * MIB, fat32: 64 * MIB, ext2: 64 * MIB };

/** Makes a sparse image that holds the system, and returns its path. `size` is in bytes. */
export async function systemDisk(path, { type = "ext2", size = SIZES[type] } = {}) {
  const { files } = await systemPrograms();
  await createImage(path, {
    fs: type,
    size,
    label: "",
    fill: (volume) => installSystem(volume, files),
  });
  return path;
}
