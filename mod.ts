/**
 * Hornero as a library: boot a machine and drive it, or make and edit disk images without one.
 *
 * ```ts
 * import { boot } from "./mod.ts";
 *
 * await using machine = await boot({ snapshot: true });
 * const { stdout } = await machine.run("echo hola | tr a-z A-Z");
 * console.log(stdout);
 * ```
 *
 * A program that calls `boot` must be run with `--unstable-worker-options`.
 *
 * @module
 */
import { requireDeno } from "./host/deno_version.ts";
import type { CreateOptions } from "./images/create/options.ts";
import type { Machine } from "./machine/machine.ts";
import type { MachineOptions } from "./machine/options.ts";
import { startMachine } from "./machine/start.ts";

export { Errno, SystemError } from "./kernel/abi/errno.ts";
export type { CreateOptions, PartitionOptions, VolumeOptions } from "./images/create/options.ts";
export {
  describeImage,
  type DiskInfo,
  type ImageProblem,
  type ImageType,
  type PartitionInfo,
  type VolumeInfo,
} from "./images/describe.ts";
export type { ImageEntry } from "./images/edit/entries.ts";
export type { Owner } from "./images/edit/plant.ts";
export type { FileChanges } from "./images/edit/set.ts";
export type { Image, ImageOptions, WriteOptions } from "./images/image.ts";
export type { VolumeChoice } from "./images/mount.ts";
export { openImage } from "./images/open_image.ts";
export type {
  Address,
  CutShort,
  Machine,
  RunOptions,
  RunResult,
  SerialPort,
  Shutdown,
} from "./machine/machine.ts";
export type { MachineOptions };

/**
 * Starts a machine. If it cannot start, this throws a `SystemError` that gives the cause in one line.
 * The caller's Deno permissions are used, and left as they are.
 */
export function boot(options: MachineOptions = {}): Promise<Machine> {
  return startMachine(options);
}

/**
 * Makes a disk image, as `image create` does. A failure leaves the old file, or none.
 *
 * ```ts ignore
 * await createImage("root.img", { fs: "ext4", size: "auto", from: "root.tar.gz" });
 * ```
 */
export async function createImage(path: string, options: CreateOptions): Promise<void> {
  requireDeno();
  await (await import("./images/create_image.ts")).createImage(path, options);
}
