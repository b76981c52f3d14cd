/** `stat`. */
import { FileKind, type Space, type Stat } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { readLink, spaceOf, stat, statOpen } from "../lib/files/files.ts";
import { formatMode, ownerName } from "../lib/files/modes.ts";
import { quoted } from "../lib/files/names.ts";
import { dirname } from "../lib/files/path.ts";
import { padField } from "../lib/format/columns.ts";
import { formatTime } from "../lib/format/dates.ts";
import { expandEscapes } from "../lib/format/escapes.ts";
import { mountOf } from "../lib/processes/proc.ts";
import { lastGiven, parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { stdin } from "../lib/streams/reader.ts";
import { print, stdout } from "../lib/streams/writer.ts";

const SECTOR = 512;
const KIND_SHIFT = 12;
const TIME = "%F %T.%N %z";

const DEFAULT_FORMAT = `  Size: %-10s\tBlocks: %-10b IO Block: %-6o %F
Device: %-10d\tInode: %-11i Links: %h
Access: (%04a/%A)  Uid: (%5u/%8U)   Gid: (%5g/%8G)
Access: %x
Modify: %y
Change: %z
 Birth: %w`;
const VOLUME_FORMAT = `Block size: %S
Blocks: Total: %-10b Free: %f
Inodes: Total: %-10c Free: %d`;
const TERSE_FORMAT = "%n %s %b %f %u %g %D %i %h %t %T %X %Y %Z %W %o";
const TERSE_VOLUME_FORMAT = "%n %l %S %b %f %a %c %d";
const LONGEST_NAME = 255;

const NOTES =
  `FORMAT has %n name, %N name and link target, %F kind, %s size, %b blocks of %B bytes, \
%a and %A mode, %f raw mode, %d device, %m mount point, %o block size, %i inode, %h links, %u %U %g %G owners, and the \
times of access, modification and change: %x %y %z as text, and %X %Y %Z in seconds. With -f it has %S block size, %b blocks, %f free blocks, %c files, %d free files and %l the longest name.`;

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

/** What each letter of a format stands for. A time is in seconds, and a precision adds a fraction. */
type Fields<Of> = Record<string, (of: Of, path: string) => string | number | bigint>;

const FIELDS: Fields<Stat> = {
  "a": ({ mode }) => mode.toString(8),
  "A": (file) => formatMode(file),
  "b": ({ allocated }) => Math.ceil(allocated / SECTOR),
  "B": () => SECTOR,
  "d": ({ device }) => device,
  "D": ({ device }) => device.toString(16),
  "f": ({ kind, mode }) => (kind << KIND_SHIFT | mode).toString(16),
  "F": ({ kind, size }) => kind === FileKind.FILE && !size ? "regular empty file" : KINDS[kind],
  "g": ({ gid }) => gid,
  "G": ({ gid }) => ownerName(gid),
  "h": ({ links }) => links,
  "i": ({ inode }) => inode,
  "m": ({ kind }, path) => mountOf(kind === FileKind.SYMLINK ? dirname(path) : path)?.PATH ?? "/",
  "n": (_, path) => printable(path),
  "N": (file, path) => withTarget(file, path).map(quoted).join(" -> "),
  "o": ({ kind }, path) =>
    spaceOf(kind === FileKind.SYMLINK || path === "-" ? dirname(path) : path).blockSize,
  "s": ({ size }) => size,
  "t": () => 0,
  "T": () => 0,
  "u": ({ uid }) => uid,
  "U": ({ uid }) => ownerName(uid),
  "w": () => "-",
  "W": () => 0,
  "x": ({ accessed }) => formatTime(TIME, accessed),
  "X": ({ accessed }) => accessed,
  "y": ({ modified }) => formatTime(TIME, modified),
  "Y": ({ modified }) => modified,
  "z": ({ changed }) => formatTime(TIME, changed),
  "Z": ({ changed }) => changed,
};

const VOLUME_FIELDS: Fields<Space> = {
  a: ({ free, blockSize }) => Math.floor(free / blockSize) || 0,
  b: ({ size, blockSize }) => Math.floor(size / blockSize) || 0,
  c: ({ files }) => files,
  d: ({ freeFiles }) => freeFiles,
  f: (space, path) => VOLUME_FIELDS.a!(space, path),
  l: () => LONGEST_NAME,
  n: (_, path) => printable(path),
  s: ({ blockSize }) => blockSize,
  S: ({ blockSize }) => blockSize,
};

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Show the attributes of files",
    operands: "FILE...",
    count: [1],
    options: {
      format: ["c=FORMAT", "show only this"],
      printf: ["=FORMAT", "the same, with escapes such as \\n, and no newline of its own"],
      terse: ["t", "show all on one line"],
      dereference: ["L", "follow links"],
      fileSystem: ["f", "show the volume that holds each file"],
    },
    notes: NOTES,
  });
  const escapes = lastGiven(given, "format", "printf") === "printf";
  const asked = escapes ? options.printf : options.format;
  const [terse, whole] = options.fileSystem
    ? [TERSE_VOLUME_FORMAT, VOLUME_FORMAT]
    : [TERSE_FORMAT, DEFAULT_FORMAT];
  const format = (asked ?? (options.terse ? terse : whole)) + (escapes ? "" : "\n");

  const show = <Of>(fields: Fields<Of>, of: Of, names: string[]) => {
    if (asked === undefined && !options.terse) print(`  File: ${printable(names.join(" -> "))}`);
    const pieces = /%([-+#0 ']*)(\d{0,4})(?:\.(\d{0,4}))?(.)|[^%]+/g;
    stdout.write(format.replace(pieces, (text, flags, width, precision, letter) => {
      if (!letter) return escapes ? expandEscapes(text, false).text : text;
      const value = letter === "%" ? letter : fields[letter]?.(of, names[0]!) ?? "?";
      const prefix = flags.includes("#") ? { a: "0", f: "0x" }[letter as string] ?? "" : "";
      return padField(prefix + spell(value, precision), flags, Number(width));
    }));
  };
  attemptEach(operands, (path) => {
    if (options.fileSystem) return show(VOLUME_FIELDS, spaceOf(path), [path]);
    const file = path === "-" ? statOpen(stdin) : stat(path, options.dereference);
    show(FIELDS, file, asked === undefined ? withTarget(file, path) : [path]);
  });
});

function spell(value: string | number | bigint, precision: string | undefined): string {
  if (typeof value === "bigint") {
    return formatTime(
      precision === undefined || precision === "0" ? "%s" : `%s.%${precision}N`,
      value,
    );
  }
  if (precision === undefined) return String(value);
  return typeof value === "string"
    ? value.slice(0, +precision)
    : String(value).padStart(+precision, "0");
}

function withTarget({ kind }: Stat, path: string): string[] {
  return kind === FileKind.SYMLINK ? [path, readLink(path)] : [path];
}
