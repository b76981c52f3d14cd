/** The file system of `--share`: one folder of the host, which no path and no link leads out of. */
import { SystemError } from "../../kernel/abi/errno.ts";
import { hostErrno } from "../../host/errors.ts";
import type { Volume } from "../volume.ts";
import { HostVolume } from "./volume.ts";

/**
 * Mounts a host folder. It needs Deno's permission for that folder alone, and `statfs` to tell its
 * free space. Throws a `SystemError` that names the folder if it is not one. `onProgress` is
 * called now and then during a long sync.
 */
export function mountHost(
  folder: string,
  { readOnly, onProgress = () => {} }: { readOnly: boolean; onProgress?: () => void },
): Volume {
  const host = new HostVolume(folder, readOnly, onProgress);
  return {
    ...host,
    lookup: guarded(host.lookup),
    *list(folder, cookie) {
      try {
        yield* host.list(folder, cookie);
      } catch (error) {
        throw translated(error);
      }
    },
    stat: guarded(host.stat),
    setAttributes: guarded(host.setAttributes),
    read: guarded(host.read),
    write: guarded(host.write),
    replace: guarded(host.replace),
    truncate: guarded(host.truncate),
    create: guarded(host.create),
    mkdir: guarded(host.mkdir),
    symlink: guarded(host.symlink),
    link: guarded(host.link),
    readlink: guarded(host.readlink),
    unlink: guarded(host.unlink),
    rmdir: guarded(host.rmdir),
    rename: guarded(host.rename),
    hold: guarded(host.hold),
    release: guarded(host.release),
    space: guarded(host.space),
    sync: guarded(host.sync),
    unmount: guarded(host.unmount),
  };

  function guarded<A extends unknown[], R>(method: (...args: A) => R): (...args: A) => R {
    return (...args) => {
      try {
        return method.apply(host, args);
      } catch (error) {
        throw translated(error);
      }
    };
  }
}

/** Only the number of a host's failure is kept: its words would show the host's own paths. */
function translated(error: unknown): unknown {
  const errno = hostErrno(error);
  return errno === undefined ? error : new SystemError(errno);
}
