/** Copies files, trees and streams from the host into a volume, and places them as `cp -R` does. */
import type { Volume } from "../../fs/volume.ts";
import { onHost, PathError } from "../../host/errors.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { isUnix } from "../formats.ts";
import type { Job } from "../job.ts";
import { isStream, pourStream, STANDARD_INPUT } from "../sources/host_stream.ts";
import { hostTree } from "../sources/host_tree.ts";
import type { Pour, Source } from "../sources/item.ts";
import { attempt } from "./copy.ts";
import { below, folderAt, isFolder, locate, locateFile } from "./paths.ts";
import { type Destination, plant, type PlantOptions } from "./plant.ts";

/** Only Windows has drives, and a second separator. */
const LAST_NAME = Deno.build.os === "windows" ? /([^/\\:]*)[/\\]*$/ : /([^/]*)\/*$/;

/** Copies each source to `path`, or into it if that is a folder. `folder/.` copies the contents. */
export function* put(volume: Volume, sources: string[], path: string, options: PlantOptions): Job {
  if (sources.length > 1 && folderAt(volume, path) === undefined) {
    throw new PathError(path, Errno.ENOTDIR, "is not a folder, so it cannot take several files");
  }
  for (const from of sources) {
    yield* attempt(options, path, from, putOne(volume, from, path, options));
  }
}

/** Gives the file at `path` new contents, or makes it. */
export function putContents(volume: Volume, pour: Pour, path: string, options: PlantOptions): Job {
  const source: Source = {
    isArchive: false,
    *walk(visit) {
      yield* visit("", "the input", () => ({ kind: FileKind.FILE, size: 0, pour }));
    },
  };
  return plantAt(volume, source, fileDestination(volume, path, options), options);
}

function* putOne(volume: Volume, from: string, path: string, options: PlantOptions): Job {
  const name = LAST_NAME.exec(from)![1]!;
  const isInside = folderAt(volume, path) !== undefined;
  if (onHost(from, () => isStream(from))) {
    // A descriptor has no name that the user would want.
    const to = isInside && from !== STANDARD_INPUT && !/^\d+$/.test(name)
      ? below(path, name)
      : path;
    return yield* putContents(volume, (sink) => pourStream(from, sink), to, options);
  }
  const { isDirectory, isSymlink } = onHost(from, () => Deno.lstatSync(from));
  const source = hostTree(from, { ...options, isUnix: isUnix(volume.type) });
  let top: Destination;
  if (isInside && !["", ".", ".."].includes(name)) {
    top = { ...locate(volume, below(path, name), false), path: below(path, name) };
  } else if (isDirectory) top = { ...locate(volume, path, true), path };
  else if (path.endsWith("/")) throw new PathError(path, Errno.ENOENT, "No such folder");
  else if (isSymlink) top = { ...locate(volume, path, false), path };
  else top = fileDestination(volume, path, options);
  yield* plantAt(volume, source, top, options);
}

/** As for `cp`, a link that is named is followed, unless it is to be removed. */
function fileDestination(volume: Volume, path: string, options: PlantOptions) {
  const place = locateFile(volume, path, !options.removeDestination);
  if (isFolder(volume, place.file)) throw new PathError(path, Errno.EISDIR);
  const followed = place.realPath !== locate(volume, path, false).realPath;
  return { ...place, path: followed ? place.realPath : path, link: followed ? path : undefined };
}

function* plantAt(
  volume: Volume,
  source: Source,
  top: Destination & { link?: string | undefined },
  options: PlantOptions,
): Job {
  // A file that fails is all of the copy, and then nothing was written through the link.
  yield* plant(volume, source, top, top.link ? { ...options, report: undefined } : options);
  if (top.link) options.notify?.(printable(`${top.link}: is a link, so ${top.path} was written`));
}
