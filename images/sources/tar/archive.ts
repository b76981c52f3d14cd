/**
 * A tar file, as items: ustar, pax and GNU's forms, with long names, sparse files and attributes.
 *
 * No package that we know reads sparse files, or keeps names and attributes that are not UTF-8.
 * Nothing here is trusted. No path leads above the top, and no header can ask for much memory.
 */
import type { Range } from "../../../fs/volume.ts";
import { hostError, PathError } from "../../../host/errors.ts";
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { decodeText, printable } from "../../../kernel/abi/text.ts";
import { named } from "../../edit/paths.ts";
import { MODE_BITS, MOST_ID } from "../../formats.ts";
import type { Job } from "../../job.ts";
import { CHUNK_SIZE, type Item, type Sink, type Source, type Visit } from "../item.ts";
import { attributesIn } from "./attributes.ts";
import {
  BLOCK,
  damaged,
  Header,
  isHeader,
  MoreStretches,
  readRecords,
  readStretches,
  readText,
  type Records,
} from "./header.ts";
import { Input } from "./input.ts";

/** By a header's type. POSIX says to take any other for a regular file. */
const KINDS: Record<string, FileKind> = {
  2: FileKind.SYMLINK,
  3: FileKind.CHAR_DEVICE,
  4: FileKind.BLOCK_DEVICE,
  5: FileKind.DIRECTORY,
  6: FileKind.PIPE,
  D: FileKind.DIRECTORY,
};
const [HARD_LINK, SPARSE, GLOBAL, CONTINUED] = ["1", "S", "g", "M"];
/** The types whose data is about the next member, and the pax key that each of GNU's stands for. */
const PREFACES: Record<string, string> = { x: "", X: "", g: "", L: "path", K: "linkpath" };
/** The types that have no data, whatever their size says, and those that are not files. */
const [EMPTY, IGNORED] = [/[1-6]/, /[VN]/];
const LARGEST_PREFACE = 16 * 1024 * 1024;
const LONGEST_PATH = 4096;

/** The archive in an open file, which messages call `name`. */
export function tarArchive(name: string, file: Deno.FsFile, notify?: (message: string) => void) {
  return {
    isArchive: true,
    *walk(visit) {
      try {
        using input = new Input(file);
        const ended = yield* new Reader(name, input).walk(visit);
        if (!ended) notify?.(`${name}: has no end mark, and so may have been cut short`);
        notify = undefined;
      } catch (error) {
        throw hostError(named(error, name), name);
      }
    },
  } satisfies Source;
}

class Reader {
  readonly #block = new Uint8Array(BLOCK);
  readonly #header = Header.at(this.#block);
  readonly #buffer = new Uint8Array(CHUNK_SIZE);

  constructor(readonly name: string, readonly input: Input) {}

  /** Returns whether the archive had its end mark. */
  *walk(visit: Visit): Job<boolean> {
    const { input } = this;
    let global: Records = [];
    let records: Records = [];
    for (let held = 0;;) {
      const count = yield* input.read(this.#block);
      if (count === 0 && input.position > 0 && records.length === 0) return false;
      if (count < BLOCK || !isHeader(this.#block)) {
        if (count < BLOCK || this.#block.some(Boolean)) throw this.#noHeader(count);
        yield* input.verify();
        return true;
      }
      const { type, size } = this.#header;
      const key = PREFACES[type];
      if (key === undefined) {
        yield* this.#member(global.concat(records), visit);
        [records, held] = [[], 0];
      } else {
        held += size;
        if (!(size >= 0 && held <= LARGEST_PREFACE)) throw damaged("a header is too large");
        const bytes = yield* this.#take(new Uint8Array(size));
        if (type === GLOBAL) global = [...new Map(global.concat(readRecords(bytes)))];
        else records = records.concat(key ? [[key, bytes]] : readRecords(bytes));
      }
      yield* this.#skipTo(Math.ceil(input.position / BLOCK) * BLOCK);
    }
  }

  *#member(records: Records, visit: Visit): Job {
    const header = this.#header;
    const { type } = header;
    const values = new Map(records);
    const text = (key: string) => values.get(key)?.length ? readText(values.get(key)!) : undefined;
    const number = (key: string, stated: number, most = Number.MAX_SAFE_INTEGER) => {
      const value = Number(text(key) ?? stated);
      if (Number.isInteger(value) && value >= 0 && value <= most) return value;
      throw damaged(`"${printable(name)}" has an impossible ${key}`);
    };
    const prefix = header.magic === "ustar" ? header.prefix : "";
    const name = text("GNU.sparse.name") ?? text("path") ??
      (prefix ? `${prefix}/${header.name}` : header.name);
    if (type === CONTINUED) throw damaged("it is one volume of several");

    const target = text("linkpath") ?? header.target;
    const modified = parseTime(text("mtime") ?? String(header.modified));
    const item: Item = {
      kind: KINDS[type] ?? (name.endsWith("/") ? FileKind.DIRECTORY : FileKind.FILE),
      size: 0,
      mode: number("mode", header.mode) & MODE_BITS,
      uid: number("uid", header.uid, MOST_ID),
      gid: number("gid", header.gid, MOST_ID),
      modified,
      accessed: text("atime") ? parseTime(text("atime")!) : modified,
      ...records.length > 0 && attributesIn(records),
    };
    const stored = EMPTY.test(type) ? 0 : number("size", header.size);
    const listed = type === SPARSE ? yield* this.#gnuStretches() : undefined;
    const end = this.input.position + stored;

    if (type === HARD_LINK) item.sameAs = inside(target);
    else if (item.kind === FileKind.SYMLINK) item.target = target;
    else if (item.kind === FileKind.CHAR_DEVICE || item.kind === FileKind.BLOCK_DEVICE) {
      const major = number("SCHILY.devmajor", header.major);
      item.device = { major, minor: number("SCHILY.devminor", header.minor) };
    } else if (item.kind === FileKind.FILE) {
      const stretches = listed ?? (yield* this.#paxStretches(records, text));
      const stated = listed ? header.realSize : stored;
      const size = item.size = number("GNU.sparse.realsize", number("GNU.sparse.size", stated));
      const data = rangesOf(stretches ?? [0, stored], size, end - this.input.position);
      if (stretches) item.data = data;
      item.pour = (sink) => this.#pour(data, size, sink);
    }
    if (!IGNORED.test(type)) yield* visit(inside(name), `${this.name}: ${name}`, () => item);
    yield* this.#skipTo(end);
  }

  *#gnuStretches(): Job<number[]> {
    const numbers = readStretches(this.#header.stretches);
    for (let { hasMore } = this.#header; hasMore;) {
      const more = MoreStretches.at(yield* this.#take(new Uint8Array(BLOCK)));
      numbers.push(...readStretches(more.stretches));
      if (numbers.length > LARGEST_PREFACE) throw damaged("a sparse file has too many holes");
      hasMore = more.hasMore;
    }
    return numbers;
  }

  /** Version 0.0 has a record for each number, 0.1 one for all, and 1.0 lines before the data. */
  *#paxStretches(records: Records, text: (key: string) => string | undefined) {
    if (text("GNU.sparse.major") === "1") {
      const numbers: number[] = [];
      for (let rest = ""; numbers.length === 0 || numbers.length <= numbers[0]! * 2;) {
        const lines = (rest + readText(yield* this.#take(new Uint8Array(BLOCK)))).split("\n");
        rest = lines.pop()!;
        numbers.push(...lines.map(Number));
        if (rest.length > BLOCK || numbers[0]! > LARGEST_PREFACE) throw badMap();
      }
      return numbers.slice(1);
    }
    if (text("GNU.sparse.size") === undefined) return undefined;
    return text("GNU.sparse.map")?.split(",").map(Number) ??
      records.filter(([key]) => /^GNU\.sparse\.(offset|numbytes)$/.test(key))
        .map(([, value]) => Number(decodeText(value)));
  }

  *#pour(data: Range[], size: number, sink: Sink): Job<number> {
    for (const { start, end } of data) {
      for (let position = start; position < end; position += CHUNK_SIZE) {
        const chunk = yield* this.#take(this.#buffer.subarray(0, end - position));
        sink.write(position, chunk);
        sink.advance?.(chunk.length);
        yield;
      }
    }
    return size;
  }

  *#take(into: Uint8Array): Job<Uint8Array> {
    if ((yield* this.input.read(into)) < into.length) throw this.#cutShort();
    return into;
  }

  *#skipTo(position: number): Job {
    if (!(yield* this.input.skip(position - this.input.position))) throw this.#cutShort();
  }

  #cutShort(): SystemError {
    return new PathError(this.name, Errno.EIO, "The archive is cut short");
  }

  #noHeader(count: number): SystemError {
    const { position, format } = this.input;
    if (position > count) {
      return count < BLOCK ? this.#cutShort() : damaged(`no header at byte ${position - BLOCK}`);
    }
    const other = format && !format.includes("tar") ? `: it holds ${format}` : "";
    const advice = other.includes("compressed") ? ', so unpack it into "--from -"' : "";
    return new SystemError(Errno.EINVAL, `is neither a folder nor a tar file${other}${advice}`);
  }
}

/** A member's name as a path below the top. */
function inside(name: string): string {
  if (name.length > LONGEST_PATH) {
    throw new SystemError(Errno.ENAMETOOLONG, `has a path of over ${LONGEST_PATH} characters`);
  }
  const parts: string[] = [];
  for (const part of name.split("/")) {
    if (part === "" || part === ".") continue;
    if (part !== "..") parts.push(part);
    else if (parts.pop() === undefined) {
      throw new SystemError(Errno.EPERM, `"${name}" leads out of the volume`);
    }
  }
  return parts.join("/");
}

/** Starts and sizes as ranges. They must rise, lie inside the file, and add up to what is stored. */
function rangesOf(numbers: number[], size: number, stored: number): Range[] {
  const ranges: Range[] = [];
  let [reached, total] = [0, 0];
  for (let at = 0; at < numbers.length; at += 2) {
    const [start, end] = [numbers[at]!, numbers[at]! + numbers[at + 1]!];
    if (![start, end].every(Number.isInteger) || start < reached || end < start) throw badMap();
    if (end > start) ranges.push({ start, end });
    [reached, total] = [end, total + end - start];
  }
  if (reached > size || total !== stored) throw badMap();
  return ranges;
}

function badMap(): SystemError {
  return damaged("the map of a sparse file makes no sense");
}

/** Seconds, with any fraction, as nanoseconds. */
function parseTime(text: string): bigint {
  const [, whole, fraction = ""] = /^(-?\d{1,18})(?:\.(\d*))?$/.exec(text) ?? [];
  if (whole === undefined) throw damaged(`"${printable(text)}" is not a time`);
  return BigInt(whole + fraction.padEnd(9, "0").slice(0, 9));
}
