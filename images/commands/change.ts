/** The commands that change a volume's files. Each returns its exit status. */
import type { Identity, Volume } from "../../fs/volume.ts";
import { attempt } from "../edit/copy.ts";
import { link, type LinkOptions, move } from "../edit/names.ts";
import { about } from "../edit/paths.ts";
import { put } from "../edit/put.ts";
import { remove } from "../edit/remove.ts";
import { type FileChanges, makeOwnedFolders, setFile } from "../edit/set.ts";
import { clockAt, fixedTime } from "../fixed_time.ts";
import type { WriteOptions } from "../image.ts";
import { attend, type Job } from "../job.ts";
import { mountImage, type VolumeChoice } from "../mount.ts";
import { STANDARD_INPUT } from "../sources/host_stream.ts";
import { hostTreeSize } from "../sources/host_tree.ts";
import { untilSignal } from "./signals.ts";
import { Watcher } from "./watcher.ts";

/** `image put`. */
export function putCommand(
  image: string,
  from: string[],
  path: string,
  flags: VolumeChoice & WriteOptions,
) {
  const sources = from.map((source) => source === "-" ? STANDARD_INPUT : source);
  return change(image, flags, (volume, watcher) => {
    watcher.measure = () => sources.reduce((sum, source) => sum + hostTreeSize(source), 0);
    return put(volume, sources, path, { ...flags, ...watcher.options, latest: fixedTime() });
  });
}

/** `image mkdir`. */
export function mkdirCommand(image: string, paths: string[], flags: VolumeChoice & WriteOptions) {
  return change(image, flags, (volume) => {
    for (const path of paths) makeOwnedFolders(volume, path, flags.owner);
  });
}

/** `image rm`. */
export function rmCommand(
  image: string,
  paths: string[],
  flags: VolumeChoice & { recursive?: true },
) {
  return change(image, flags, function* (volume, { options }) {
    for (const path of paths) {
      yield* attempt(options, path, image, remove(volume, path, flags.recursive ?? false));
    }
  });
}

/** `image mv`. */
export function mvCommand(image: string, from: string, to: string, flags: VolumeChoice) {
  return change(image, flags, (volume) => move(volume, from, to));
}

/** `image ln`. */
export function lnCommand(
  image: string,
  target: string,
  path: string,
  flags: VolumeChoice & LinkOptions,
) {
  return change(image, flags, (volume) => link(volume, target, path, flags));
}

/** `image set`, for a file or, with no path, for the volume. */
export function setCommand(
  image: string,
  path: string | undefined,
  flags: VolumeChoice & FileChanges & Identity,
) {
  return change(image, flags, (volume, { options }) => {
    if (path !== undefined) setFile(volume, path, flags, options.notify);
    else about(image, () => volume.setIdentity!(flags));
  });
}

/** The volume is unmounted cleanly, however the work ends. */
function change(
  image: string,
  choice: VolumeChoice,
  work: (volume: Volume, watcher: Watcher) => Job | void,
): Promise<number> {
  return untilSignal(async (signal) => {
    using watcher = new Watcher(image);
    const access = {
      ...choice,
      readOnly: false,
      notify: watcher.aboutImage,
      ...clockAt(fixedTime()),
    };
    using mounted = await mountImage(image, access);
    const job = work(mounted.volume, watcher);
    if (job) await attend(job, signal);
    return watcher.status;
  });
}
