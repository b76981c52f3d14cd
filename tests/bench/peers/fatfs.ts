/** npm `fatfs` over an image file. Its disk is synchronous, which is the quickest that it can have. */
import { Buffer } from "node:buffer";
import { closeSync, fdatasyncSync, fstatSync, openSync, readSync, writeSync } from "node:fs";
import { promisify } from "node:util";
import fatfs from "fatfs";

const SECTOR_SIZE = 512;

/** Opens the image, writes one file, and flushes the image. */
export async function writeFile(image, name, bytes) {
  const fd = openSync(image, "r+");
  const transfer = (move) => (sector, buffer, done) => {
    move(fd, buffer, 0, buffer.length, sector * SECTOR_SIZE);
    queueMicrotask(() => done(null));
  };
  const volume = fatfs.createFileSystem({
    sectorSize: SECTOR_SIZE,
    numSectors: fstatSync(fd).size / SECTOR_SIZE,
    readSectors: transfer(readSync),
    writeSectors: transfer(writeSync),
  });
  await promisify(volume.writeFile)(name, Buffer.from(bytes.buffer));
  fdatasyncSync(fd);
  closeSync(fd);
}
