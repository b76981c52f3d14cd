/** What all code that reads and writes the host's files needs, and Deno does not give. */
import { FileKind } from "../kernel/abi/stat.ts";

/** Somewhere on the host that takes bytes. */
export interface Sink {
  writeSync(bytes: Uint8Array): number;
}

const MODE_BITS = 0o7777;
const READ_AND_WRITE = 0o666;
const SEARCH = 0o111;
const OTHERS_WRITE = 0o022;
const NANOSECONDS_PER_MS = 1_000_000n;

/** Writes until the sink has taken every byte. */
export function writeAll(sink: Sink, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) done += sink.writeSync(bytes.subarray(done));
}

/** What tells one of the host's files from another, where the host says. */
export function identityOf({ dev, ino }: Pick<Deno.FileInfo, "dev" | "ino">): string | undefined {
  return ino ? `${dev} ${ino}` : undefined;
}

/** A file's twelve permission bits. Windows has only "read-only", and gives a folder no `x`. */
export function modeOf({ mode, isDirectory }: Deno.FileInfo, os = Deno.build.os): number {
  const bits = (mode ?? READ_AND_WRITE) & MODE_BITS;
  return os === "windows" ? (isDirectory ? bits | SEARCH : bits) & ~OTHERS_WRITE : bits;
}

/** One of our times as the host's, which Deno gives to the millisecond. */
export function dateOf(nanoseconds: bigint): Date {
  return new Date(Number(nanoseconds / NANOSECONDS_PER_MS));
}

/** The host's time as one of ours. */
export function nanosecondsOf(date: Date | null): bigint {
  return BigInt(date?.getTime() ?? 0) * NANOSECONDS_PER_MS;
}

/** Node's file calls, for the few that Deno lacks. They take 20 ms to load, so not before then. */
export function nodeFs(): typeof import("node:fs") {
  return process.getBuiltinModule("node:fs");
}

/** Whether the host would take a name for something else than one name in a folder. */
export function isPathLike(name: string, os = Deno.build.os): boolean {
  // Windows has `\` and `:` in paths, drops a final dot or space, and has devices in every folder.
  return os === "windows"
    ? /^$|[/\\:\0]|[. ]$|^(con(in\$|out\$)?|prn|aux|nul|(com|lpt)[\d¹²³]) *(\.|$)/i.test(name)
    : /^\.{0,2}$|[/\0]/.test(name);
}

/** The kind of a host's file. */
export function kindOf(info: Deno.FileInfo): FileKind {
  if (info.isFile) return FileKind.FILE;
  if (info.isDirectory) return FileKind.DIRECTORY;
  if (info.isSymlink) return FileKind.SYMLINK;
  if (info.isFifo) return FileKind.PIPE;
  if (info.isSocket) return FileKind.SOCKET;
  return info.isBlockDevice ? FileKind.BLOCK_DEVICE : FileKind.CHAR_DEVICE;
}
