/** What `from` names: a folder, a tar file, or a stream that holds one. */
import { ifPresent, onHost, PathError } from "../../host/errors.ts";
import { identityOf, writeAll } from "../../host/files.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { attempt } from "../edit/copy.ts";
import { below } from "../edit/paths.ts";
import type { Job } from "../job.ts";
import { isStream, pourStream, STANDARD_INPUT } from "../sources/host_stream.ts";
import { rememberedTree, type TreeOptions } from "../sources/host_tree.ts";
import type { Source } from "../sources/item.ts";
import { tarArchive } from "../sources/tar/archive.ts";

/** Opens a source. What must be closed afterwards goes on `stack`. */
export function* openOrigin(
  from: string,
  options: TreeOptions,
  stack: DisposableStack,
): Job<Source> {
  const [image = ""] = options.images;
  if (onHost(from, () => isStream(from))) {
    const name = from === STANDARD_INPUT ? "standard input" : from;
    return tarArchive(name, yield* spool(from, name, image, stack), options.notify);
  }
  const info = onHost(from, () => Deno.statSync(from));
  if (info.isDirectory) return rememberedTree(below(from, "."), options);
  if (!info.isFile) throw new PathError(from, Errno.EINVAL, "is neither a folder nor a tar file");
  const old = ifPresent(() => Deno.statSync(image));
  if (old?.ino && identityOf(old) === identityOf(info)) {
    throw new PathError(image, Errno.EEXIST, "is the source itself");
  }
  return tarArchive(from, stack.use(onHost(from, () => Deno.openSync(from))), options.notify);
}

/** A source is read twice, so a stream is kept beside the image, in a file that has no name. */
function* spool(from: string, name: string, image: string, stack: DisposableStack) {
  const path = `${image}.hornero-${crypto.randomUUID()}`;
  const how = { read: true, write: true, createNew: true, mode: 0o600 };
  const file = stack.use(onHost(image, () => Deno.openSync(path, how)));
  Deno.removeSync(path);
  const write = (_position: number, bytes: Uint8Array) =>
    onHost(image, () => writeAll(file, bytes));
  yield* attempt({}, name, name, pourStream(from, { write }));
  return file;
}
