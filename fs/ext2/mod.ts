/** ext2, ext3 and ext4, which are one format. `docs/ext2.md` says in what order to read it. */
import type { FileSystem } from "../volume.ts";
import { check } from "./check/check.ts";
import { format } from "./format/format.ts";
import { sizeFor } from "./format/plan.ts";
import { resize } from "./format/resize.ts";
import { ExtVolume } from "./volume.ts";

/** Mounts, formats, checks and grows volumes of all three types. */
export const ext2: FileSystem = {
  mount: (device, options = {}) => new ExtVolume(device, options),
  format,
  sizeFor,
  resize,
  check,
};
