/** From an image file on the host to the volume in it: the lock, the partition, the file system. */
import { type Content, detect } from "../fs/detect.ts";
import { foreign } from "../fs/foreign.ts";
import { openPartition, type Partition } from "../fs/partitions/partition.ts";
import type { FileSystem, FileSystemType, MountOptions, Volume } from "../fs/volume.ts";
import { type ImageFile, openImageFile } from "../hw/host/disk/image_file.ts";
import type { BlockDevice } from "../kernel/abi/block_device.ts";
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import { loadCodePage } from "./code_pages.ts";
import { about } from "./edit/paths.ts";
import { isUnix } from "./formats.ts";
import { detectFile, refusalOf } from "./holdings.ts";

/** Which volume of an image is meant, and how to read it. */
export interface VolumeChoice {
  /** Which partition, numbered as Linux does. It is not needed when there is one. */
  partition?: number | undefined;
  /** How many bytes into the file the volume starts, where no table says so. */
  offset?: number | undefined;
  /** The code page of FAT's short names, such as 866. By default they are read as 850. */
  codePage?: number | undefined;
  /** Hears what a user should know, a line at a time. */
  notify?: ((message: string) => void) | undefined;
}

/** An image that is open and locked, and what is in it. */
export interface OpenDisk extends Disposable {
  file: ImageFile;
  /** The file from its offset on. */
  device: BlockDevice;
  content: Content;
}

/** A volume on a disk. */
export interface Chosen {
  device: BlockDevice;
  type: FileSystemType;
  partition: Partition | undefined;
}

/** An image that is open and locked, and the volume that was chosen in it. */
export interface OpenVolume extends Chosen, Disposable {
  fileSystem: FileSystem;
}

/** A mounted volume. Disposing of it unmounts it and closes the image. */
export interface Mounted extends Disposable {
  type: FileSystemType;
  volume: Volume;
}

type Access = VolumeChoice & { readOnly: boolean };

/** A format's code, which is loaded only when it is needed. */
export async function fileSystemOf(type: FileSystemType): Promise<FileSystem> {
  if (isUnix(type)) return (await import("../fs/ext2/mod.ts")).ext2;
  return (await import("../fs/fat/mod.ts")).fat;
}

/** Opens an image, from its offset on, and looks at what it holds. */
export function openDisk(path: string, { readOnly, offset = 0 }: Access): OpenDisk {
  using stack = new DisposableStack();
  const file = stack.adopt(openImageFile(path, { readOnly }), (file) => file.flush());
  const disk = about(path, () => {
    if (offset === 0) return { device: file, content: detectFile(path, file) };
    if (!(offset > 0 && offset < file.size) || offset % file.sectorSize !== 0) {
      const rule = `it must be whole sectors of ${file.sectorSize} bytes, and inside the file`;
      throw new SystemError(Errno.EINVAL, `has no volume at byte ${offset}: ${rule}`);
    }
    const device = openPartition(file, { start: offset, size: file.size - offset });
    const content = detect(device);
    if (content.kind !== "foreign") return { device, content };
    return { device, content: foreign(`${content.name} at byte ${offset}`) };
  });
  return Object.assign(stack.move(), disk, { file });
}

/** Opens an image and finds its volume. Throws a `SystemError` that says what it holds instead. */
export async function openVolume(path: string, access: Access): Promise<OpenVolume> {
  using stack = new DisposableStack();
  const disk = stack.use(openDisk(path, access));
  const chosen = about(path, () => chooseVolume(disk, access));
  const fileSystem = await fileSystemOf(chosen.type);
  return Object.assign(stack.move(), chosen, { fileSystem });
}

/** Opens an image and mounts its volume. */
export async function mountImage(
  path: string,
  options: Access & Pick<MountOptions, "now" | "utc">,
): Promise<Mounted> {
  using stack = new DisposableStack();
  const { device, type, fileSystem } = stack.use(await openVolume(path, options));
  const { notify = () => {} } = options;
  const codePage = await loadCodePage(options.codePage);
  const volume = about(path, () => fileSystem.mount(device, { ...options, notify, codePage }));
  stack.defer(() => about(path, () => volume.unmount()));
  return Object.assign(stack.move(), { type, volume });
}

/** The volume on a disk, or in one of its partitions. */
export function chooseVolume(
  { device, content }: Pick<OpenDisk, "device" | "content">,
  { partition: number, notify }: VolumeChoice,
): Chosen {
  let partition: Partition | undefined;
  if (content.kind === "partitioned") {
    const { partitions, notices } = content.table;
    const only = number === undefined && partitions.length === 1;
    partition = partitions.find((partition) => only || partition.number === number);
    if (!partition) throw noSuchPartition(partitions, number);
    for (const notice of notices) notify?.(notice);
    device = openPartition(device, partition);
    content = detect(device);
  } else if (content.kind === "volume" && number !== undefined) {
    throw new SystemError(Errno.ENXIO, `has no partitions: all of it is ${content.type}`);
  }
  if (content.kind === "volume") return { device, type: content.type, partition };
  const name = content.kind === "foreign" ? content.name : "a partition table of its own";
  // Advice is for a whole file. In a partition, it would destroy the others.
  const whole = content.kind === "foreign" && !partition && content.advice && refusalOf(content);
  const holds = whole || `${name}; Hornero reads FAT, ext2, ext3 and ext4`;
  const where = partition ? `partition ${partition.number} ` : "";
  throw new SystemError(Errno.ENODEV, `${where}holds ${holds}`);
}

function noSuchPartition(partitions: Partition[], number: number | undefined): SystemError {
  if (partitions.length === 0) return new SystemError(Errno.ENODEV, "holds an empty GPT");
  const numbers = partitions.map((partition) => partition.number).join(", ");
  const lack = number === undefined ? "needs --partition" : `has no partition ${number}`;
  return new SystemError(Errno.ENXIO, `${lack}: its partitions are ${numbers}`);
}
