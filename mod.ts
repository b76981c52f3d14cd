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
import type { DiskInfo, VolumeInfo } from "./images/describe.ts";
import type { Image, ImageOptions } from "./images/image.ts";
import type { VolumeChoice } from "./images/mount.ts";
import type { Machine } from "./machine/machine.ts";
import type { MachineOptions } from "./machine/options.ts";
import { startMachine } from "./machine/start.ts";

export { Errno, SystemError } from "./kernel/abi/errno.ts";
export type { CreateOptions, PartitionOptions, VolumeOptions } from "./images/create/options.ts";
export type { DiskInfo, ImageProblem, PartitionInfo, VolumeInfo } from "./images/describe.ts";
export type { ImageEntry } from "./images/edit/entries.ts";
export type { Owner } from "./images/edit/plant.ts";
export type { FileChanges } from "./images/edit/set.ts";
export type { ImageType } from "./images/formats.ts";
export type { Image, ImageOptions, WriteOptions } from "./images/image.ts";
export type { VolumeChoice } from "./images/mount.ts";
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

/**
 * Opens and locks a raw FAT, ext2, ext3 or ext4 image, or one partition of it.
 *
 * ```ts ignore
 * using image = await openImage("floppy.img");
 * image.writeFile("/hello.txt", "hola\n");
 * console.log(image.list("/").map((entry) => entry.name));
 * ```
 */
export async function openImage(path: string, options: ImageOptions = {}): Promise<Image> {
  requireDeno();
  return await (await import("./images/open_image.ts")).openImage(path, options);
}

/** What `image info --json` prints: the chosen volume, or with no choice every partition. */
export async function describeImage(
  path: string,
  choice: VolumeChoice = {},
): Promise<VolumeInfo | DiskInfo> {
  requireDeno();
  return await (await import("./images/describe.ts")).describeImage(path, choice);
}
