/** The second extended file system, ext2. `docs/ext2.md` says in what order to read its files. */
import type { FileSystem } from "../volume.ts";
import { check } from "./check/check.ts";
import { format } from "./format/format.ts";
import { Ext2Volume } from "./volume.ts";

/** Mounts, formats and checks ext2 volumes. */
export const ext2: FileSystem = {
  mount: (device, options = {}) => new Ext2Volume(device, options),
  format,
  check,
};
