/** `stat`. */
import { FileKind, type Stat } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { formatTime } from "../lib/format/dates.ts";
import { readLink, stat } from "../lib/files/files.ts";
import { formatMode, ownerName } from "../lib/files/modes.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";

const SECTOR = 512;
const KIND_SHIFT = 12;
const TIME = "%F %T.%N %z";

const DEFAULT_FORMAT = `  Size: %-10s\tBlocks: %-10b %F
Device: %-10d\tInode: %-11i Links: %h
Access: (%04a/%A)  Uid: %u  Gid: %g
Access: %x
Modify: %y
Change: %z`;

const NOTES =
  `FORMAT has %n name, %N name and link target, %F kind, %s size, %b blocks of %B bytes, \
%a and %A mode, %f raw mode, %d device, %i inode, %h links, %u %U %g %G owners, and the \
times of access, modification and change: %x %y %z as text, and %X %Y %Z in seconds.`;

const KINDS: Record<FileKind, string> = {
  [FileKind.UNKNOWN]: "weird file",
  [FileKind.PIPE]: "fifo",
  [FileKind.CHAR_DEVICE]: "character special file",
  [FileKind.DIRECTORY]: "directory",
  [FileKind.BLOCK_DEVICE]: "block special file",
  [FileKind.FILE]: "regular file",
  [FileKind.SYMLINK]: "symbolic link",
  [FileKind.SOCKET]: "socket",
};

const FIELDS: Record<string, (file: Stat, path: string) => string | number> = {
  "%": () => "%",
  "a": ({ mode }) => mode.toString(8),
  "A": (file) => formatMode(file),
  "b": ({ allocated }) => Math.ceil(allocated / SECTOR),
  "B": () => SECTOR,
  "d": ({ device }) => device,
  "f": ({ kind, mode }) => (kind << KIND_SHIFT | mode).toString(16),
  "F": ({ kind, size }) => kind === FileKind.FILE && !size ? "regular empty file" : KINDS[kind],
  "g": ({ gid }) => gid,
  "G": ({ gid }) => ownerName(gid),
  "h": ({ links }) => links,
  "i": ({ inode }) => inode,
  "n": (_, path) => printable(path),
  "N": (file, path) => withTarget(file, path).map((name) => `'${name}'`).join(" -> "),
  "s": ({ size }) => size,
  "u": ({ uid }) => uid,
  "U": ({ uid }) => ownerName(uid),
  "x": ({ accessed }) => formatTime(TIME, accessed),
  "X": ({ accessed }) => formatTime("%s", accessed),
  "y": ({ modified }) => formatTime(TIME, modified),
  "Y": ({ modified }) => formatTime("%s", modified),
  "z": ({ changed }) => formatTime(TIME, changed),
  "Z": ({ changed }) => formatTime("%s", changed),
};

main(() => {
  const { options, operands } = parseArguments({
    summary: "Show the attributes of files",
    operands: "FILE...",
    count: [1],
    options: { format: ["c=FORMAT", "show only this"], dereference: ["L", "follow links"] },
    notes: NOTES,
  });
  attemptEach(operands, (path) => {
    const file = stat(path, options.dereference);
    if (options.format === undefined) print(`  File: ${withTarget(file, path).join(" -> ")}`);
    const format = options.format ?? DEFAULT_FORMAT;
    print(format.replace(/%([-0]?)(\d{0,4})(.)/gs, (_, flag, width, letter) => {
      const text = String(FIELDS[letter]?.(file, path) ?? "?");
      return flag === "-" ? text.padEnd(width) : text.padStart(width, flag || " ");
    }));
  });
});

function withTarget({ kind }: Stat, path: string): string[] {
  return (kind === FileKind.SYMLINK ? [path, readLink(path)] : [path]).map(printable);
}
