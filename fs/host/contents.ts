/** Moving bytes to and from a file that is open on the host. */
import { hostErrno } from "../../host/errors.ts";
import { writeAll } from "../../host/files.ts";

const COPY_SIZE = 1024 * 1024;

/** Returns the count, which is short only at the end of the file. */
export function readAt(file: Deno.FsFile, position: number, into: Uint8Array): number {
  file.seekSync(position, Deno.SeekMode.Start);
  let done = 0;
  for (let count; done < into.length && (count = file.readSync(into.subarray(done)));) {
    done += count;
  }
  return done;
}

/** Returns the count. If that is short, the next write gives the reason. */
export function writeAt(file: Deno.FsFile, position: number, bytes: Uint8Array): number {
  file.seekSync(position, Deno.SeekMode.Start);
  let done = 0;
  try {
    while (done < bytes.length) done += file.writeSync(bytes.subarray(done));
  } catch (error) {
    if (done === 0 || hostErrno(error) === undefined) throw error;
  }
  return done;
}

/** Copies `draft` over `file`. What needs new room goes first, so a full disk leaves `file` as it was. */
export function overwrite(file: Deno.FsFile, draft: Deno.FsFile): void {
  const [oldSize, size] = [file.statSync().size, draft.statSync().size];
  try {
    copy(draft, file, oldSize, size);
  } catch (error) {
    file.truncateSync(oldSize);
    throw error;
  }
  copy(draft, file, 0, Math.min(oldSize, size));
  file.truncateSync(size);
}

function copy(from: Deno.FsFile, to: Deno.FsFile, start: number, end: number): void {
  const buffer = new Uint8Array(Math.min(COPY_SIZE, end));
  to.seekSync(start, Deno.SeekMode.Start);
  for (let at = start; at < end; at += buffer.length) {
    writeAll(to, buffer.subarray(0, readAt(from, at, buffer.subarray(0, end - at))));
  }
}
