/** FAT12, FAT16 and FAT32, with long names. Start reading at `volume.ts`, then `batch.ts`. */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import type { FileSystem } from "../volume.ts";
import { Disk } from "./disk.ts";
import { format } from "./format.ts";
import { sizeFor } from "./plan.ts";
import { checkVolume } from "./recovery.ts";
import { resizeInto } from "./resize.ts";
import { Table } from "./table.ts";
import { FatVolume } from "./volume.ts";

/** One implementation for all three widths. */
export const fat: FileSystem = {
  mount: (device, options = {}) => new FatVolume(device, options),
  format,
  sizeFor,
  resizeInto,
  check(device, { repair }) {
    if (repair && device.readOnly) throw new SystemError(Errno.EROFS);
    const disk = new Disk(device);
    return checkVolume(disk, new Table(disk), repair);
  },
};
