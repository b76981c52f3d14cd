/**
 * Two questions about a host's file that only the C library can answer.
 *
 * Deno allows such calls only with `--allow-ffi`. Without it, and on other systems than these, the
 * answers are "no attributes" and "no holes", and a copy is as good but says less and takes longer.
 */
import type { Range } from "../../fs/volume.ts";

const LIBRARIES: Record<string, string> = { linux: "libc.so.6", darwin: "libSystem.B.dylib" };
const IS_MAC = Deno.build.os === "darwin";
const [SEEK_DATA, SEEK_HOLE] = IS_MAC ? [4, 3] : [3, 4];
const XATTR_NOFOLLOW = 1;
const READ_ONLY = 0;
/** The host puts these on every file, for its own use. */
const HOSTS_OWN = ["security.selinux", "com.apple.provenance"];

const SYMBOLS = {
  // Only macOS has the last parameter, and Linux never looks at it.
  listAttributes: {
    name: IS_MAC ? "listxattr" : "llistxattr",
    parameters: ["buffer", "buffer", "u32", "i32"],
    result: "i32",
  },
  open: { parameters: ["buffer", "i32"], result: "i32" },
  lseek: { parameters: ["i32", "i64", "i32"], result: "i64" },
  close: { parameters: ["i32"], result: "i32" },
} as const;

const encoder = new TextEncoder();
const pathBuffer = new Uint8Array(16 * 1024);
const names = new Uint8Array(64 * 1024);
const libc = load();

/** Whether a file has extended attributes that somebody gave it. A link is not followed. */
export function hasAttributes(path: string): boolean {
  // Asking only for the size spares the kernel a buffer, and most files have none.
  if (!libc || libc.listAttributes(cString(path), null, 0, XATTR_NOFOLLOW) <= 0) return false;
  const size = libc.listAttributes(cString(path), names, names.length, XATTR_NOFOLLOW);
  if (size <= 0) return false;
  return new TextDecoder().decode(names.subarray(0, size - 1)).split("\0")
    .some((name) => !HOSTS_OWN.includes(name));
}

/** The stretches of a file that are not holes, if the host will say. */
export function dataOf(path: string, size: number): Range[] | undefined {
  const descriptor = libc?.open(cString(path), READ_ONLY) ?? -1;
  if (!libc || descriptor < 0) return undefined;
  const seek = (from: number, what: number) => Number(libc.lseek(descriptor, BigInt(from), what));
  const ranges: Range[] = [];
  let end = 0;
  for (let start; end < size && (start = seek(end, SEEK_DATA)) >= end;) {
    end = seek(start, SEEK_HOLE);
    if (end <= start) break;
    ranges.push({ start, end });
  }
  // Seeking fails after the last data, but also when it cannot be done. Then this fails too.
  const understood = end >= size || end >= 0 && seek(end, SEEK_HOLE) === end;
  libc.close(descriptor);
  return understood ? ranges : undefined;
}

function cString(path: string): Uint8Array<ArrayBuffer> {
  pathBuffer[encoder.encodeInto(path, pathBuffer).written] = 0;
  return pathBuffer;
}

function load() {
  const library = LIBRARIES[Deno.build.os];
  if (!library || Deno.permissions.querySync({ name: "ffi" }).state !== "granted") return undefined;
  return Deno.dlopen(library, SYMBOLS).symbols;
}
