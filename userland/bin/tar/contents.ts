/** Using a member without unpacking it: for `-O`, and for `-d`. */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { isSameFile, readLink, stat, statIfExists } from "../../lib/files/files.ts";
import { splitTime } from "../../lib/format/dates.ts";
import { openReader } from "../../lib/streams/reader.ts";
import { isHardLink, type Member } from "./header.ts";
import { pathOf } from "./options.ts";
import type { Data } from "./read.ts";

const ZEROS = new Uint8Array(64 * 1024);

/** All of a file's bytes, with zeros for its holes. */
export function* withZeros({ size }: Member, data: Data): Generator<Uint8Array> {
  let reached = 0;
  function* zerosUpTo(end: number) {
    for (; reached < end; reached += ZEROS.length) yield ZEROS.subarray(0, end - reached);
  }
  for (const [position, bytes] of data) {
    yield* zerosUpTo(position);
    yield bytes;
    reached = position + bytes.length;
  }
  yield* zerosUpTo(size);
}

/** How a file differs from its member, in GNU's words. */
export function differences(member: Member, data: Data, folder: string): string[] {
  const { name, target = "" } = member;
  const path = pathOf({ folder, name });
  const file = statIfExists(path, false);
  if (!file) return ["No such file"];
  if (isHardLink(member)) {
    const isLinked = isSameFile(file, stat(pathOf({ folder, name: target }), false));
    return isLinked ? [] : [`Not linked to ${target}`];
  }
  if (file.kind !== member.kind) return ["File type differs"];
  if (file.kind === FileKind.SYMLINK) return readLink(path) === target ? [] : ["Symlink differs"];
  const isFile = file.kind === FileKind.FILE;
  return Object.entries({
    "Mode differs": file.mode !== member.mode,
    "Uid differs": isFile && file.uid !== member.uid,
    "Gid differs": isFile && file.gid !== member.gid,
    "Mod time differs": isFile && splitTime(file.modified)[0] !== splitTime(member.modified)[0],
    "Size differs": isFile && file.size !== member.size,
    "Contents differ": isFile && file.size === member.size && !holds(path, withZeros(member, data)),
  }).filter(([, differs]) => differs).map(([words]) => words);
}

function holds(path: string, pieces: Generator<Uint8Array>): boolean {
  const input = openReader(path);
  try {
    return pieces.every((piece) => {
      let at = 0;
      return input.chunks(piece.length).every((chunk) =>
        chunk.every((byte) => byte === piece[at++])
      );
    });
  } finally {
    input.close();
  }
}
