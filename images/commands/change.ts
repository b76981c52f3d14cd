/** The commands that write an image: `image create`, `put`, `mkdir` and `rm`. */
import type { FileSystemType, Volume } from "../../fs/volume.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { onHost, PathError } from "../../host/errors.ts";
import { clockAt, createImage } from "../create_image.ts";
import { CHUNK_SIZE, writeFile } from "../edit/files.ts";
import { about, below, locateFile, makeFolders } from "../edit/paths.ts";
import { chunksOf, hostTreeSize, put } from "../edit/put.ts";
import { remove } from "../edit/remove.ts";
import { type Mounted, mountImage } from "../mount.ts";
import { warn } from "./output.ts";
import { Watcher } from "./watcher.ts";

/** The options of `image create`. */
export interface CreateFlags {
  fs: FileSystemType;
  size: number;
  from?: string;
  label?: string;
  system?: boolean;
  force?: boolean;
}

interface Flags {
  partition?: number;
}

const NANOSECONDS_PER_SECOND = 1_000_000_000n;

/** `image create`. Unlike `put`, it stops at a file that it cannot copy, and makes no image. */
export async function createCommand(image: string, flags: CreateFlags): Promise<void> {
  const { fs: type, size, from, label = "", system, force = false } = flags;
  const time = fixedTime();
  if (from !== undefined && !onHost(from, () => Deno.statSync(from)).isDirectory) {
    throw new PathError(from, Errno.ENOTDIR);
  }
  const fill = async (volume: Volume, images: string[]) => {
    if (system) {
      const { files } = await (await import("../system.ts")).systemPrograms();
      await (await import("../install.ts")).installSystem(volume, files);
    }
    if (from === undefined) return;
    using watcher = new Watcher(() => hostTreeSize(below(from, "")));
    const options = { ...watcher.optionsFor(images), report: undefined, latest: time };
    put(volume, below(from, "."), "/", options);
  };
  await createImage(image, { fs: type, size, label, force, time, fill });
}

/** `image put`. It returns the exit status. */
export async function putCommand(image: string, hostPath: string, path: string, flags: Flags) {
  using mounted = await mountToWrite(image, flags);
  const { volume } = mounted;
  using watcher = new Watcher(() => hostPath === "-" ? 0 : hostTreeSize(hostPath));
  const options = { ...watcher.optionsFor([image]), latest: fixedTime() };
  if (hostPath === "-") {
    const chunks = chunksOf(Deno.stdin, new Uint8Array(CHUNK_SIZE), options.advance);
    const place = locateFile(volume, path);
    onHost("standard input", () => about(path, () => writeFile(volume, place, chunks)));
  } else put(volume, hostPath, path, options);
  return watcher.status;
}

/** `image mkdir`. */
export async function mkdirCommand(image: string, path: string, flags: Flags): Promise<void> {
  using mounted = await mountToWrite(image, flags);
  makeFolders(mounted.volume, path);
}

/** `image rm`. */
export async function rmCommand(image: string, path: string, flags: Flags & { recursive?: true }) {
  using mounted = await mountToWrite(image, flags);
  remove(mounted.volume, path, flags.recursive ?? false);
}

function mountToWrite(image: string, { partition }: Flags): Promise<Mounted> {
  const notify = (message: string) => warn(`${image}: ${message}`);
  return mountImage(image, { partition, readOnly: false, notify, ...clockAt(fixedTime()) });
}

/** The time that `SOURCE_DATE_EPOCH` fixes, if it is set. It fixes the time zone too. */
function fixedTime(): bigint | undefined {
  const text = Deno.env.get("SOURCE_DATE_EPOCH")?.trim();
  if (!text) return undefined;
  if (!/^\d{1,11}$/.test(text)) {
    throw new SystemError(Errno.EINVAL, `SOURCE_DATE_EPOCH: "${text}" is not seconds since 1970`);
  }
  // FAT keeps local time, and the image must be the same in every zone.
  Deno.env.set("TZ", "UTC");
  return BigInt(text) * NANOSECONDS_PER_SECOND;
}
