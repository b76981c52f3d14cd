/** From an image file on the host to the volume in it: the lock, the partition, the file system. */
import { detect } from "../fs/detect.ts";
import { openPartition } from "../fs/partitions/mbr.ts";
import type { FileSystem, FileSystemType, MountOptions, Volume } from "../fs/volume.ts";
import { openImageFile } from "../hw/host/disk/image_file.ts";
import type { BlockDevice } from "../kernel/abi/block_device.ts";
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import { about } from "./edit/paths.ts";

/** Which volume of an image is meant, and whether it will be written. */
export interface VolumeChoice {
  /** Numbered as Linux does. It is not needed when there is one. */
  partition?: number | undefined;
  readOnly: boolean;
}

/** An image that is open and locked, and the volume that was chosen in it. */
export interface OpenVolume extends Disposable {
  device: BlockDevice;
  type: FileSystemType;
  fileSystem: FileSystem;
}

/** A mounted volume. Disposing of it unmounts it and closes the image. */
export interface Mounted extends Disposable {
  volume: Volume;
}

/** A format's code, which is loaded only when it is needed. */
export async function fileSystemOf(type: FileSystemType): Promise<FileSystem> {
  if (type === "ext2") return (await import("../fs/ext2/mod.ts")).ext2;
  return (await import("../fs/fat/mod.ts")).fat;
}

/** Opens an image and finds its volume. Throws a `SystemError` that says what it holds instead. */
export async function openVolume(path: string, choice: VolumeChoice): Promise<OpenVolume> {
  const disk = openImageFile(path, choice);
  try {
    const { device, type } = about(path, () => chooseVolume(disk, choice.partition));
    const fileSystem = await fileSystemOf(type);
    return { device, type, fileSystem, [Symbol.dispose]: () => void disk.flush() };
  } catch (error) {
    disk.flush();
    throw error;
  }
}

/** Opens an image and mounts its volume. */
export async function mountImage(
  path: string,
  options: VolumeChoice & MountOptions,
): Promise<Mounted> {
  using stack = new DisposableStack();
  const { device, fileSystem } = stack.use(await openVolume(path, options));
  const volume = about(path, () => fileSystem.mount(device, options));
  stack.defer(() => about(path, () => volume.unmount()));
  return Object.assign(stack.move(), { volume });
}

/** The volume on a disk, or in one of its partitions. */
export function chooseVolume(
  disk: BlockDevice,
  number: number | undefined,
): { device: BlockDevice; type: FileSystemType } {
  let device = disk;
  let content = detect(disk);
  let where = "";
  if (content.kind === "partitioned") {
    const { partitions } = content;
    const only = number === undefined && partitions.length === 1;
    const chosen = partitions.find((partition) => only || partition.number === number);
    if (!chosen) {
      const numbers = partitions.map((partition) => partition.number).join(", ");
      const lack = number === undefined ? "needs --partition" : `has no partition ${number}`;
      throw new SystemError(Errno.ENXIO, `${lack}: its partitions are ${numbers}`);
    }
    device = openPartition(disk, chosen);
    content = detect(device);
    where = `partition ${chosen.number} `;
  } else if (content.kind === "volume" && number !== undefined) {
    throw new SystemError(Errno.ENXIO, `has no partitions: all of it is ${content.type}`);
  }
  if (content.kind === "volume") return { device, type: content.type };
  const name = content.kind === "foreign" ? content.name : "a partition table of its own";
  throw new SystemError(Errno.ENODEV, `${where}holds ${name}; Hornero reads raw FAT and ext2`);
}
