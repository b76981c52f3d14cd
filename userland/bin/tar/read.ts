/** Reading members: ustar, pax and GNU's forms. No header can ask for much memory. */
import { FileKind, makeStat } from "../../../kernel/abi/stat.ts";
import { decodeText } from "../../../kernel/abi/text.ts";
import { isZeros } from "../../lib/files/contents.ts";
import { Failure } from "../../lib/program/errors.ts";
import { warn } from "../../lib/program/program.ts";
import { byteText, fromByteText } from "../../lib/streams/byte_text.ts";
import { BLOCK, Header, isHeader, KINDS, type Member, MoreStretches } from "./header.ts";
import { readText, Stretch, Type } from "./header.ts";
import type { Input } from "./input.ts";

/** A file's bytes, each with its place in the file. What lies between is holes. */
export type Data = Iterable<[position: number, bytes: Uint8Array]>;
/** Pax's records, in order. A key may come more than once. */
type Records = [key: string, value: string][];

const LARGEST_PREFACE = 16 * 1024 * 1024;
const MODE_BITS = 0o7777;
const HAS_NO_DATA = /[1-6]/;
/** The pax key that each of GNU's prefaces stands for. */
const PREFACES: Record<string, string> = {
  [Type.RECORDS]: "",
  [Type.GLOBAL_RECORDS]: "",
  [Type.LONG_NAME]: "path",
  [Type.LONG_TARGET]: "linkpath",
};

/** Hands `use` each member, and gives the place where the last one ended. */
export function eachMember(
  input: Input,
  ignoreZeros: boolean,
  use: (member: Member, data: Data) => void,
): number {
  let [global, records]: Records[] = [[], []];
  for (let held = 0;;) {
    const [start, block] = [input.position, input.block()];
    if (isZeros(block) && held === 0) {
      if (ignoreZeros && block.length > 0) continue;
      if (block.length === 0 && start > 0 && !ignoreZeros) {
        warn(`${input.reader.name}: has no end mark, and so may have been cut short`);
      }
      input.finish();
      return start;
    }
    if (block.length < BLOCK || !isHeader(block)) {
      if (start === 0) throw new Failure(`${input.reader.name}: is not a tar archive`);
      throw input.damaged(block.length < BLOCK ? "it is cut short" : `no header at byte ${start}`);
    }
    const header = Header.at(block);
    const key = PREFACES[header.type];
    if (key === undefined) {
      readMember(input, header, global!.concat(records!), use);
      [records, held] = [[], 0];
      continue;
    }
    held += BLOCK + header.size;
    if (!(header.size >= 0 && held <= LARGEST_PREFACE)) {
      throw input.damaged("a header is too large");
    }
    const bytes = input.take(header.size);
    const added: Records = key ? [[key, readText(bytes)]] : readRecords(input, byteText(bytes));
    if (header.type !== Type.GLOBAL_RECORDS) records = records!.concat(added);
    else [global, held] = [[...new Map(global!.concat(added))], held - BLOCK - header.size];
    input.skipTo(input.position);
  }
}

function readMember(
  input: Input,
  header: Header,
  records: Records,
  use: (member: Member, data: Data) => void,
): void {
  const { type } = header;
  if (type === Type.CONTINUED) throw input.damaged("it is one volume of several");
  const values = new Map(records.filter(([, value]) => value !== ""));
  const prefix = header.magic === "ustar" && header.prefix ? `${header.prefix}/` : "";
  const name = values.get("GNU.sparse.name") ?? values.get("path") ?? prefix + header.name;
  const number = (key: string, stated: number) => {
    const value = Number(values.get(key) ?? stated);
    if (Number.isSafeInteger(value) && value >= 0) return value;
    throw input.damaged(`'${name}' has an impossible ${key}`);
  };
  const time = values.get("mtime") ?? `${header.modified}`;
  const [, seconds, fraction = ""] = /^(-?\d{1,12})(?:\.(\d*))?$/.exec(time) ?? [];
  if (seconds === undefined) throw input.damaged(`'${name}' has an impossible time`);

  const stored = HAS_NO_DATA.test(type) ? 0 : number("size", header.size);
  const listed = type === Type.SPARSE ? gnuStretches(input, header) : undefined;
  const end = input.position + stored;
  const stretches = listed ?? paxStretches(input, records, values) ?? [0, stored];
  const isFolder = name.endsWith("/") && !HAS_NO_DATA.test(type);
  const member: Member = {
    ...makeStat(),
    name,
    kind: isFolder ? FileKind.DIRECTORY : KINDS[type] ?? FileKind.FILE,
    mode: number("mode", header.mode) & MODE_BITS,
    uid: number("uid", header.uid),
    gid: number("gid", header.gid),
    user: values.get("uname") ?? header.user,
    group: values.get("gname") ?? header.group,
    size: number(
      "GNU.sparse.realsize",
      number("GNU.sparse.size", listed ? header.realSize : stored),
    ),
    modified: BigInt(seconds + fraction.padEnd(9, "0").slice(0, 9)),
    hasExtendedAttributes: records.some(([key]) => /^(SCHILY|LIBARCHIVE)\.(xattr|acl)\./.test(key)),
  };
  if (type === Type.HARD_LINK || type === Type.SYMLINK) {
    member.target = values.get("linkpath") ?? header.target;
  } else if (type === Type.CHAR_DEVICE || type === Type.BLOCK_DEVICE) {
    member.numbers = `${header.major},${header.minor}`;
  }
  if (!addsUp(stretches, member.size, end - input.position)) throw badMap(input);
  if (type !== Type.LABEL) use(member, dataOf(input, stretches));
  input.skipTo(end);
}

/** Each record is `LENGTH KEY=VALUE` and a newline, and its length counts all of that. */
function readRecords(input: Input, text: string): Records {
  const records: Records = [];
  for (let at = 0; at < text.length && text[at] !== "\0";) {
    const end = at + parseInt(text.slice(at, at + BLOCK));
    const [, key, value] = /^\d+ ([^=]+)=(.*)\n$/s.exec(text.slice(at, end)) ?? [];
    if (key === undefined) throw input.damaged("an extended header cannot be read");
    records.push([key, fromByteText(value!)]);
    at = end;
  }
  return records;
}

/** Stretches are a list of numbers: a start and a size for each. */
function gnuStretches(input: Input, header: Header): number[] {
  const numbers = [];
  for (let list = header as Pick<Header, "stretches" | "hasMore">;;) {
    for (let at = 0; list.stretches[at]; at += Stretch.size) {
      const { start, size } = Stretch.at(list.stretches, at);
      if (numbers.push(start, size) > LARGEST_PREFACE) throw badMap(input);
    }
    if (!list.hasMore) return numbers;
    list = MoreStretches.at(input.take(BLOCK));
  }
}

/** Version 0.0 has a record for each number, 0.1 one for all, and 1.0 lines before the data. */
function paxStretches(input: Input, records: Records, values: Map<string, string>) {
  if (values.get("GNU.sparse.major") === "1") {
    const numbers: number[] = [];
    for (let rest = ""; numbers.length === 0 || numbers.length <= numbers[0]! * 2;) {
      const lines = (rest + decodeText(input.take(BLOCK))).split("\n");
      rest = lines.pop()!;
      numbers.push(...lines.map(Number));
      if (rest.length > BLOCK || numbers[0]! > LARGEST_PREFACE) throw badMap(input);
    }
    return numbers.slice(1);
  }
  if (!values.has("GNU.sparse.size")) return undefined;
  return values.get("GNU.sparse.map")?.split(",").map(Number) ??
    records.filter(([key]) => /^GNU\.sparse\.(offset|numbytes)$/.test(key))
      .map(([, value]) => Number(value));
}

/** Whether stretches rise, lie inside the file, and come to what is stored. */
function addsUp(stretches: number[], size: number, stored: number): boolean {
  let reached = 0;
  for (let at = 0; at < stretches.length; at += 2) {
    const [start, length] = [stretches[at]!, stretches[at + 1]!];
    if (!(start >= reached && length >= 0 && start % 1 + length % 1 === 0)) return false;
    [reached, stored] = [start + length, stored - length];
  }
  return reached <= size && stored === 0;
}

function* dataOf(input: Input, stretches: number[]): Data {
  for (let at = 0; at < stretches.length; at += 2) {
    let position = stretches[at]!;
    for (const piece of input.pieces(stretches[at + 1]!)) {
      yield [position, piece];
      position += piece.length;
    }
  }
}

function badMap(input: Input): Failure {
  return input.damaged("the map of a sparse file makes no sense");
}
