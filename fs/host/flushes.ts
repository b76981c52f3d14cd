/**
 * The files and folders of the share that have changed, and that the host may hold only in memory.
 *
 * Deno has no call that flushes a whole file system, so `sync` opens each one again. The host
 * reports a failed flush once and may then drop the data, so here the failure stays.
 */
import { hostErrno } from "../../host/errors.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { movedPath, type Share } from "./share.ts";

/** Beyond so many, each new one has the oldest flushed. */
const MAX_PENDING = 200_000;
/** These lose nothing: it has gone, it is of a kind that the host never flushes, or we may not read it. */
const NOT_FLUSHABLE = [Errno.ENOENT, Errno.EINVAL, Errno.EOPNOTSUPP, Errno.EACCES];

/** The paths that are waiting. */
export class Flushes {
  readonly #share: Share;
  readonly #onProgress: () => void;
  #pending = new Set<string>();
  #failure: Errno | undefined;

  /** `onProgress` is called after each flush, since all of them together can take minutes. */
  constructor(share: Share, onProgress: () => void) {
    this.#share = share;
    this.#onProgress = onProgress;
  }

  add(path: string): void {
    this.#pending.add(path);
    if (this.#pending.size > MAX_PENDING) this.settle(this.#pending.values().next().value!);
  }

  /** Notes that a name has come or gone, which is a change to its folder. */
  addFolderOf(path: string): void {
    this.add(path.slice(0, path.lastIndexOf("/")));
  }

  forget(path: string): void {
    this.#pending.delete(path);
  }

  moved(from: string, to: string, isFolder: boolean): void {
    if (isFolder) {
      this.#pending = new Set(this.#pending.values().map((it) => movedPath(it, from, to)));
    } else if (this.#pending.delete(from)) this.#pending.add(to);
  }

  /** Flushes one path now, if it is waiting. */
  settle(path: string): void {
    if (!this.#pending.delete(path)) return;
    const info = this.#share.inspect(path);
    const onWindows = Deno.build.os === "windows";
    if (!info?.isFile && !(info?.isDirectory && !onWindows)) return;
    this.#attempt(() => {
      // Windows flushes only a file that is open for writing.
      using file = Deno.openSync(this.#share.hostPath(path), { read: true, write: onWindows });
      file.syncSync();
    });
  }

  /** Flushes these open files, and all that is waiting. Throws if any flush has ever failed. */
  sync(files: Deno.FsFile[]): void {
    for (const file of files) this.#attempt(() => file.syncSync());
    for (const path of this.#pending) this.settle(path);
    this.throwIfFailed();
  }

  throwIfFailed(): void {
    if (this.#failure) throw new SystemError(this.#failure);
  }

  #attempt(flush: () => void): void {
    try {
      flush();
    } catch (error) {
      const errno = hostErrno(error);
      if (errno === undefined) throw error;
      if (!NOT_FLUSHABLE.includes(errno)) this.#failure ??= errno;
    }
    this.#onProgress();
  }
}
