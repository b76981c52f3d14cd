/** `openImage`: the calls of `image.ts`, over the same code as the `image` command. */
import type { Volume } from "../fs/volume.ts";
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import { encodeText } from "../kernel/abi/text.ts";
import { checkImage, describeVolume } from "./describe.ts";
import { entryAt, listAll, listEntries } from "./edit/entries.ts";
import { chunksOf, pourChunks, readFile } from "./edit/files.ts";
import { get, isOutlet, send } from "./edit/get.ts";
import { link, rename } from "./edit/names.ts";
import { about, find, named } from "./edit/paths.ts";
import { put, putContents } from "./edit/put.ts";
import { remove } from "./edit/remove.ts";
import { checkOwner, makeOwnedFolders, setFile } from "./edit/set.ts";
import { clockAt, fixedTime } from "./fixed_time.ts";
import type { Image, ImageOptions, WriteOptions } from "./image.ts";
import { finish } from "./job.ts";
import { type Mounted, mountImage } from "./mount.ts";
import { resizeImage } from "./resize.ts";

/** Opens and locks an image. `mod.ts` has the description. */
export async function openImage(path: string, options: ImageOptions = {}): Promise<Image> {
  const { readOnly = false, notify } = options;
  const latest = readOnly ? undefined : fixedTime();
  const notices = new Set<string>();
  const note = (message: string) => (notices.add(message), notify?.(message));
  const mount = (path: string) =>
    mountImage(path, { ...options, readOnly, notify: note, ...clockAt(latest) });
  let mounted: Mounted | undefined = await mount(path);
  let [closed, label] = [false, mounted.volume.label];
  const realPath = Deno.realPathSync(path);
  const copying = { images: [realPath], notify };
  const writing = ({ owner, removeDestination }: WriteOptions = {}) => (
    { ...copying, latest, owner: checkOwner(owner), removeDestination }
  );

  function volume(): Volume {
    if (mounted) return mounted.volume;
    throw new SystemError(Errno.EBADF, `Cannot use the image: it is ${closed ? "closed" : "busy"}`);
  }

  function unmount(): void {
    using _last = mounted;
    mounted = undefined;
  }

  /** Does something that needs the volume unmounted. */
  async function aside<T>(writes: boolean, work: () => Promise<T>): Promise<T> {
    volume();
    if (writes && readOnly) throw named(new SystemError(Errno.EROFS), path);
    unmount();
    try {
      return await work();
    } finally {
      mounted = await mount(realPath);
      if (closed) unmount();
    }
  }

  function close(): void {
    closed = true;
    unmount();
  }

  return {
    type: mounted.type,
    get label() {
      return label;
    },
    space() {
      const { size, free } = volume().space();
      return { size, free };
    },
    info: () => describeVolume(volume(), [...notices]),
    stat: (path) => entryAt(volume(), path),
    list: (path, { recursive } = {}) => (recursive ? listAll : listEntries)(volume(), path),
    readFile: (path) => about(path, () => readFile(volume(), find(volume(), path, true).file)),
    *readPieces(path) {
      const chunks = about(path, () => chunksOf(volume(), find(volume(), path, true).file));
      for (let next; volume() && !(next = about(path, () => chunks.next())).done;) {
        yield next.value.slice();
      }
    },
    writeFile(path, data, options) {
      const bytes = typeof data === "string" ? encodeText(data) : data;
      const pour = pourChunks(bytes instanceof Uint8Array ? [bytes] : bytes);
      finish(putContents(volume(), pour, path, writing(options)));
    },
    mkdir: (path, { owner } = {}) => makeOwnedFolders(volume(), path, owner),
    rename: (path, newPath) => rename(volume(), path, newPath),
    link: (target, path, { force } = {}) => link(volume(), target, path, { force }),
    symlink: (target, path, { force } = {}) =>
      link(volume(), target, path, { force, symbolic: true }),
    set: (path, changes) => setFile(volume(), path, changes, notify),
    setVolume(changes) {
      about(path, () => volume().setIdentity!(changes));
      label = volume().label;
    },
    remove(paths, { recursive = false } = {}) {
      for (const path of [paths].flat()) finish(remove(volume(), path, recursive));
    },
    get: (paths, to) => finish((isOutlet(to) ? send : get)(volume(), [paths].flat(), to, copying)),
    put: (from, path, options) => finish(put(volume(), [from].flat(), path, writing(options))),
    check: ({ repair = false } = {}) =>
      aside(repair, async () => (await checkImage(realPath, { ...options, repair })).problems),
    resize: (size) => aside(true, () => resizeImage(realPath, { ...options, size })),
    close,
    [Symbol.dispose]: close,
  };
}
