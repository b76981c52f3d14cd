/**
 * A new image, under another name until it is whole. Whatever happens, the real name holds either
 * what it held before or all of the new image.
 */
import { openPartition } from "../fs/partitions/partition.ts";
import { hostErrno, ifPresent, onHost, PathError } from "../host/errors.ts";
import { isLockedAt } from "../host/outputs.ts";
import { openImageFile } from "../hw/host/disk/image_file.ts";
import type { BlockDevice } from "../kernel/abi/block_device.ts";
import { check, Errno } from "../kernel/abi/errno.ts";
import { about } from "./edit/paths.ts";
import { PERMISSION_BITS } from "./formats.ts";
import { type Job, lastChance } from "./job.ts";

/** The successor of one image. Disposing of it before `commit` removes it. */
export class Draft implements Disposable {
  /** The host's paths of the image and of the draft. */
  readonly images: [target: string, draft: string];
  readonly #path: string;
  readonly #old: Deno.FileInfo | undefined;
  readonly #stack = new DisposableStack();
  #file: BlockDevice | undefined;

  /** A link at `path` is followed. It makes nothing yet. */
  constructor(path: string) {
    this.#path = path;
    this.#old = onHost(path, () => ifPresent(() => Deno.statSync(path)));
    if (this.#old && !this.#old.isFile) {
      throw new PathError(path, Errno.EEXIST, "is not a regular file");
    }
    const target = this.#old ? Deno.realPathSync(path) : path;
    // The name is fixed, so a draft that a kill left behind is removed by the next.
    this.images = [target, `${target}.hornero-draft`];
  }

  /** Whether there is a file to replace. */
  get replaces(): boolean {
    return this.#old !== undefined;
  }

  /** Makes the draft: a sparse file that reads as zeros. */
  open(size: number): BlockDevice {
    const draft = this.images[1];
    const file = this.#file = onHost(this.#path, () => {
      // Whatever has the name is removed and not opened, for it may be a link to another image.
      const stale = ifPresent(() => Deno.lstatSync(draft));
      if (stale?.isFile && isLockedAt(draft)) {
        throw new PathError(this.#path, Errno.EBUSY, "is being made already");
      }
      if (stale) Deno.removeSync(draft);
      const mode = (this.#old?.mode ?? 0o666) & PERMISSION_BITS;
      using file = Deno.openSync(draft, { write: true, createNew: true, mode });
      this.#stack.defer(() => ifPresent(() => Deno.removeSync(draft)));
      file.truncateSync(size);
      return openImageFile(draft, { readOnly: false });
    });
    // Nobody sees a draft that a power cut interrupts, so one sync at the end is enough.
    return { ...openPartition(file, { start: 0, size }), sync: () => 0 };
  }

  /** Puts the draft in the image's place. `lock` is the caller's hold on the old file. */
  *commit(lock: Disposable | undefined): Job {
    const [target, draft] = this.images;
    about(this.#path, () => check(this.#file!.sync()));
    yield* lastChance();
    onHost(this.#path, () => {
      // Windows will not replace a file that is open.
      if (Deno.build.os === "windows") lock?.[Symbol.dispose]();
      else if (this.#old) keepOwnership(draft, this.#old);
      Deno.renameSync(draft, target);
    });
    this.#stack.move();
    if (Deno.build.os !== "windows") onHost(this.#path, () => syncFolderOf(target));
  }

  [Symbol.dispose](): void {
    this.#stack.dispose();
    this.#file?.flush();
  }
}

/** Makes a rename survive a power cut, as far as we may read the folder and the host can sync it. */
function syncFolderOf(path: string): void {
  try {
    using folder = Deno.openSync(path.replace(/[^/]*$/, "") || ".");
    folder.syncSync();
  } catch (error) {
    if (![Errno.EACCES, Errno.EINVAL].includes(hostErrno(error)!)) throw error;
  }
}

/** Only root may give a file away. Anybody else's new image is their own. */
function keepOwnership(path: string, { mode, uid, gid }: Deno.FileInfo): void {
  try {
    Deno.chmodSync(path, mode! & PERMISSION_BITS);
    Deno.chownSync(path, uid, gid);
  } catch (error) {
    if (![Errno.EPERM, Errno.EACCES, Errno.EINVAL].includes(hostErrno(error)!)) throw error;
  }
}
