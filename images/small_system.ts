/**
 * What a volume goes without if it is too small for the whole system, as a floppy is.
 *
 * It always gets what a boot needs. Then come the everyday programs, and then the rest from the
 * smallest up, for as long as the user is left a little room.
 */
import type { Space } from "../kernel/abi/stat.ts";
import type { SystemFile } from "./system.ts";

const NEEDED = ["console", "sh"];
/** The most wanted first. */
const EVERYDAY = `ls cat cp mv rm mkdir rmdir poweroff sync help ps dmesg mount df wasi js edit
  grep head tail wc sort touch chmod ln sleep env less find sed echo test true false pwd printf kill
  clear basename dirname tee tr cut uniq seq xargs date dd cmp du stat readlink realpath truncate
  uname yes time hexdump sha256sum strace top wasm`.split(/\s+/);
/** For the user, and for the system's folders and its list of files. */
const SPARE_BYTES = 96 * 1024;
const SPARE_FILES = 24;
/** ext2 needs a block of pointers for a file of more blocks than this. */
const DIRECT_BLOCKS = 12;

/** Those of `files` to leave out, so that the rest fit in `space` and leave `reserve` bytes. */
export function tooMany(files: SystemFile[], space: Space, reserve: number): SystemFile[] {
  let bytes = space.free - SPARE_BYTES - reserve;
  // FAT has no table of files to run out of, and counts none.
  let count = space.files > 0 ? space.freeFiles - SPARE_FILES : Infinity;
  const ranked = files.toSorted((a, b) => rankOf(a) - rankOf(b) || a.bytes.length - b.bytes.length);
  return ranked.filter((file) => {
    const blocks = Math.ceil(file.bytes.length / space.blockSize);
    const size = (blocks > DIRECT_BLOCKS ? blocks + 1 : blocks) * space.blockSize;
    if (rankOf(file) >= 0 && (size > bytes || count < 1)) return true;
    bytes -= size;
    count--;
    return false;
  });
}

/** Negative for a file that no system can do without. */
function rankOf({ path }: SystemFile): number {
  const name = /([^/]+)\.pso$/.exec(path)?.[1];
  if (name === undefined || NEEDED.includes(name)) return -1;
  return EVERYDAY.includes(name) ? EVERYDAY.indexOf(name) : EVERYDAY.length;
}
