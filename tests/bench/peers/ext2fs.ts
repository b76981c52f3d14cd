/** npm `ext2fs` over an image file. Its disk is synchronous, which is the quickest that it can have. */
import { Buffer } from "node:buffer";
import { closeSync, fdatasyncSync, openSync, readSync, writeSync } from "node:fs";
import ext2fs from "ext2fs";

/** The package copies each write into a WebAssembly memory that a whole large file overflows. */
const PIECE_SIZE = 1024 * 1024;

/** Opens the image, writes one file, and flushes the image. */
export async function writeFile(image, name, bytes) {
  const fd = openSync(image, "r+");
  const disk = {
    read: (buffer, ...range) => ({ buffer, bytesRead: readSync(fd, buffer, ...range) }),
    write: (buffer, ...range) => ({ buffer, bytesWritten: writeSync(fd, buffer, ...range) }),
    // The image is flushed once, at the end.
    flush() {},
  };
  await ext2fs.withMountedDisk(disk, 0, async ({ promises }) => {
    const file = await promises.open(name, "w");
    for (let at = 0; at < bytes.length; at += PIECE_SIZE) {
      const piece = Buffer.from(bytes.buffer, at, Math.min(PIECE_SIZE, bytes.length - at));
      await file.write(piece, 0, piece.length, at);
    }
    await file.close();
  });
  fdatasyncSync(fd);
  closeSync(fd);
}
