/** Writing members. What a plain header cannot hold goes in GNU's way or in pax's. */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { encodeText, textSize } from "../../../kernel/abi/text.ts";
import { SECOND, splitTime } from "../../lib/format/dates.ts";
import { placePoint } from "../../lib/format/decimal.ts";
import { Failure } from "../../lib/program/errors.ts";
import type { Writer } from "../../lib/streams/writer.ts";
import { BLOCK, GNU_MAGIC, type Header, isHardLink, KINDS, makeHeader } from "./header.ts";
import { type Member, NAME_SIZE, POSIX_MAGIC, PREFIX_SIZE, Type } from "./header.ts";

export type Format = "gnu" | "pax" | "ustar";

const BUFFER_SIZE = 256 * 1024;
/** The first numbers that are too large for a header's octal digits. */
const [ID_LIMIT, SIZE_LIMIT] = [8 ** 7, 8 ** 11];
const PREFACE_MODE = 0o644;

/** It has a buffer of its own, since a `Writer`'s is flushed whenever a file is read. */
export class Output {
  /** Once this is set, every write throws it. So it outlasts the report on any one member. */
  #failure: unknown;
  readonly #buffer = new Uint8Array(BUFFER_SIZE);
  #held = 0;

  constructor(
    readonly sink: Pick<Writer, "write">,
    readonly format: Format,
    public position = 0,
  ) {}

  get isBroken(): boolean {
    return this.#failure !== undefined;
  }

  header(member: Member): void {
    const { name, target = "", mode, uid, gid, user, group } = member;
    const isLink = isHardLink(member);
    const type = isLink
      ? Type.HARD_LINK
      : Object.keys(KINDS).find((it) => KINDS[it] === member.kind)!;
    const size = member.kind === FileKind.FILE && !isLink ? member.size : 0;
    const [modified] = splitTime(member.modified);
    const fields = { name, target, mode, uid, gid, user, group, size, modified, type };
    if (this.format !== "gnu") return this.#posixHeader(fields, member.modified);
    for (const [type, text] of [[Type.LONG_TARGET, target], [Type.LONG_NAME, name]] as const) {
      if (textSize(text) > NAME_SIZE) this.#preface(type, "././@LongLink", `${text}\0`);
    }
    this.write(makeHeader({ ...fields, magic: GNU_MAGIC }));
  }

  write(bytes: Uint8Array): void {
    this.position += bytes.length;
    for (let at = 0; at < bytes.length;) {
      if (this.#held === BUFFER_SIZE) this.#flush();
      const part = bytes.subarray(at, at + BUFFER_SIZE - this.#held);
      this.#buffer.set(part, this.#held);
      this.#held += part.length;
      at += part.length;
    }
  }

  /** Writes zeros up to `position`, and on to a multiple of `unit`. */
  pad(position: number = this.position, unit: number = BLOCK): void {
    const end = Math.ceil(position / unit) * unit;
    while (this.position < end) this.write(new Uint8Array(Math.min(end - this.position, BLOCK)));
  }

  /** Two blocks of zeros end an archive, and more fill its last record. */
  end(blocksInRecord: number): void {
    this.pad(this.position + 2 * BLOCK, blocksInRecord * BLOCK);
    this.#flush();
  }

  #posixHeader(fields: Omit<Partial<Header>, "name"> & { name: string }, time: bigint): void {
    const { name, target = "" } = fields;
    const records: Record<string, string> = {};
    const parts = splitName(name);
    if (!parts) records.path = name;
    if (textSize(target) > NAME_SIZE) records.linkpath = target;
    const limits = { uid: ID_LIMIT, gid: ID_LIMIT, size: SIZE_LIMIT, modified: SIZE_LIMIT };
    for (const [key, limit] of Object.entries(limits) as [keyof typeof limits, number][]) {
      if (fields[key]! >= 0 && fields[key]! < limit) continue;
      records[key === "modified" ? "mtime" : key] = `${fields[key]}`;
      fields[key] = 0;
    }
    const [lacking] = Object.keys(records);
    if (this.format === "ustar" && lacking) {
      throw new Failure(`${name}: its ${lacking} does not fit the ustar format`);
    }
    if (this.format === "pax" && time % SECOND !== 0n) records.mtime = placePoint(time, 9);
    const text = Object.entries(records).map(([key, value]) => withLength(` ${key}=${value}\n`));
    if (text.length > 0) this.#preface(Type.RECORDS, "./PaxHeaders/member", text.join(""));
    this.write(makeHeader({ ...fields, ...parts, major: 0, minor: 0, magic: POSIX_MAGIC }));
  }

  #preface(type: Type, name: string, text: string): void {
    const bytes = encodeText(text);
    const magic = this.format === "gnu" ? GNU_MAGIC : POSIX_MAGIC;
    const owner = { uid: 0, gid: 0, user: "root", group: "root", mode: PREFACE_MODE };
    this.write(makeHeader({ ...owner, name, type, magic, size: bytes.length, modified: 0 }));
    this.write(bytes);
    this.pad();
  }

  #flush(): void {
    if (this.isBroken) throw this.#failure;
    try {
      this.sink.write(this.#buffer.subarray(0, this.#held));
    } catch (error) {
      throw this.#failure = error;
    }
    this.#held = 0;
  }
}

/** POSIX's header takes a longer name in two parts, cut at a slash. */
function splitName(name: string): { prefix: string; name: string } | undefined {
  if (textSize(name) <= NAME_SIZE) return { prefix: "", name };
  for (let at = name.length - 1; at > 0 && (at = name.lastIndexOf("/", at - 1)) > 0;) {
    const parts = { prefix: name.slice(0, at), name: name.slice(at + 1) };
    if (textSize(parts.prefix) > PREFIX_SIZE) continue;
    return textSize(parts.name) <= NAME_SIZE ? parts : undefined;
  }
  return undefined;
}

/** A record's length counts its own digits. */
function withLength(record: string): string {
  const size = textSize(record);
  return `${size + `${size + `${size}`.length}`.length}${record}`;
}
