/**
 * Makes a new image. It is formatted and filled under another name and then renamed, so whatever
 * happens, the path holds either what it held before or the whole new image.
 */
import type { FileSystemType, MountOptions, Volume } from "../fs/volume.ts";
import { openImageFile } from "../hw/host/disk/image_file.ts";
import type { BlockDevice } from "../kernel/abi/block_device.ts";
import { check, Errno } from "../kernel/abi/errno.ts";
import { ifPresent, onHost, PathError } from "../host/errors.ts";
import { nanosecondsOf } from "../host/files.ts";
import { encodeText } from "../kernel/abi/text.ts";
import { about } from "./edit/paths.ts";
import { fileSystemOf } from "./mount.ts";

/** What to make. */
export interface NewImage {
  fs: FileSystemType;
  size: number;
  label: string;
  /** Whether a file that is there may be replaced. */
  force?: boolean;
  /** If given, the time of everything, and the image has nothing random in it. */
  time?: bigint | undefined;
  /** Puts files on the new volume. `images` are the host's files that are this image. */
  fill?(volume: Volume, images: string[]): void | Promise<void>;
}

const ID_SIZE = 16;

/** Makes a sparse image. Throws a `SystemError` that names the file and the cause. */
export async function createImage(path: string, image: NewImage): Promise<void> {
  using stack = new DisposableStack();
  const old = onHost(path, () => ifPresent(() => Deno.statSync(path)));
  if (old && !old.isFile) throw new PathError(path, Errno.EEXIST, "is not a regular file");
  if (old && !image.force) throw new PathError(path, Errno.EEXIST, "exists; --force replaces it");
  // The lock keeps a running machine from having its disk replaced.
  const replaced = old && stack.adopt(openImageFile(path, { readOnly: false }), close);
  const target = replaced ? Deno.realPathSync(path) : path;
  const draft = `${target}.hornero-draft`;
  const device = stack.adopt(openDraft(draft, path, image.size, old?.mode), close);
  try {
    await formatAndFill(path, device, image, replaced ? [draft, target] : [draft]);
    about(path, () => check(device.sync()));
    onHost(path, () => Deno.renameSync(draft, target));
  } catch (error) {
    Deno.removeSync(draft);
    throw error;
  }
}

/** Clock options that make a volume's changes repeatable, if there is a fixed `time`. */
export function clockAt(time: bigint | undefined): Pick<MountOptions, "now"> {
  return time === undefined ? {} : { now: () => time };
}

function close(device: BlockDevice): void {
  device.flush();
}

/** The draft has a fixed name, so one that a kill left behind is used again rather than kept. */
function openDraft(draft: string, path: string, size: number, mode?: number | null): BlockDevice {
  onHost(path, () => {
    using file = Deno.openSync(draft, { write: true, create: true, mode: mode ?? 0o666 });
    if (!file.tryLockSync(true)) throw new PathError(path, Errno.EBUSY, "is being made already");
    try {
      file.truncateSync(0);
      file.truncateSync(size);
    } catch (error) {
      Deno.removeSync(draft);
      throw error;
    }
  });
  return openImageFile(draft, { readOnly: false });
}

async function formatAndFill(path: string, disk: BlockDevice, image: NewImage, images: string[]) {
  const { fs: type, label, time } = image;
  // Nobody sees a draft that a power cut interrupts, so one sync at the end is enough.
  const device: BlockDevice = {
    ...disk,
    read: (position, into) => disk.read(position, into),
    write: (position, bytes) => disk.write(position, bytes),
    sync: () => 0,
  };
  const fileSystem = await fileSystemOf(type);
  const id = await idOf(image);
  const options = { type, label, id, time: time ?? nanosecondsOf(new Date()), blank: true };
  about(path, () => fileSystem.format(device, options));
  if (!image.fill) return;
  const volume = about(path, () => fileSystem.mount(device, clockAt(time)));
  await image.fill(volume, images);
  about(path, () => volume.unmount());
}

async function idOf({ fs: type, size, label, time }: NewImage): Promise<Uint8Array> {
  if (time === undefined) return crypto.getRandomValues(new Uint8Array(ID_SIZE));
  const seed = encodeText(`${type} ${size} ${label} ${time}`).slice();
  return new Uint8Array(await crypto.subtle.digest("SHA-256", seed), 0, ID_SIZE);
}
