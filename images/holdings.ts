/** What an image file holds. It adds to `detect` what only the host can see. */
import { type Content, detect } from "../fs/detect.ts";
import { type Foreign, foreignFormat } from "../fs/foreign.ts";
import { onHost } from "../host/errors.ts";
import type { BlockDevice } from "../kernel/abi/block_device.ts";

/** What `disk`, which is the file `path`, holds. */
export function detectFile(path: string, disk: BlockDevice): Content {
  // A compressed image can be smaller than one sector, and then none of it is on the device.
  if (disk.size === 0 || disk.size >= disk.sectorSize) return detect(disk);
  return foreignFormat(onHost(path, () => Deno.readFileSync(path)));
}

/** Words to follow "holds", for what is not a volume. */
export function refusalOf({ name, advice }: Foreign): string {
  return advice ? `${name}: ${advice}` : name;
}
