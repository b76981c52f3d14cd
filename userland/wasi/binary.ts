/**
 * The little of WebAssembly's binary format that must be read before a module is run.
 *
 * A module declares its own memory and tables, and the engine lets them grow to gigabytes. The only
 * way to cap one is to write a maximum into its declaration. All else is for the compiler to judge.
 */
import { layout, u16 } from "../../kernel/abi/data/layout.ts";
import { MAX_MEMORY } from "../../kernel/abi/limits.ts";

const Preamble = layout(8, { layer: u16(6) });
const COMPONENT_LAYER = 1;
const PAGE_SIZE = 64 * 1024;
const MAX_PAGES = MAX_MEMORY / PAGE_SIZE;
const PAGES_PER_MIB = 1024 * 1024 / PAGE_SIZE;
const MAX_TABLES = 8;
const MAX_TABLE_ENTRIES = 1_000_000;

enum Section {
  TABLE = 4,
  MEMORY = 5,
  CODE = 10,
}

enum Opcode {
  I32_LOAD = 0x28,
  I32_CONST = 0x41,
}

const WORD_ALIGNED = 2;

enum TableType {
  EXTERNREF = 0x6f,
  FUNCREF = 0x70,
}

enum Limits {
  HAS_MAXIMUM = 1,
  SHARED = 2,
}

/** A LEB128 number has seven bits in each byte, and this one set in all but the last. */
const MORE = 0x80;
const BITS = 7;
const LONGEST_NUMBER = 5;

/** Why a module cannot be run, in words for its user. */
export class Unrunnable extends Error {}

/** Enough for a maximum in every declaration. */
export const ROOM_TO_CAP = 128;

/**
 * The same module, with a memory and tables that cannot grow past their limits. These come early
 * in it. So if its buffer has room before it, it is changed in place, and its bulk is not copied.
 */
export function capGrowth(module: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
  if (Preamble.at(module).layer === COMPONENT_LAYER) {
    throw new Unrunnable("a WebAssembly component cannot run here: build for wasm32-wasip1");
  }
  return rewrite(rewrite(module, Section.TABLE, capTables), Section.MEMORY, capMemory);
}

/** Replaces a section's contents, if the module has one. A second of the kind does not compile. */
function rewrite(
  module: Uint8Array<ArrayBuffer>,
  id: Section,
  change: (contents: Reader) => number[],
): Uint8Array<ArrayBuffer> {
  const section = find(module, id);
  if (!section) return module;
  const { start, end } = section;
  const contents = change(section.contents);
  const whole = [id, ...encode(contents.length), ...contents];
  const growth = whole.length - (end - start);
  if (growth > module.byteOffset) {
    const moved = new Uint8Array(ROOM_TO_CAP + module.length).subarray(ROOM_TO_CAP);
    moved.set(module);
    return rewrite(moved, id, change);
  }
  const changed = new Uint8Array(module.buffer, module.byteOffset - growth, module.length + growth);
  changed.set(module.subarray(0, start));
  changed.set(whole, start);
  return changed;
}

/** The bytes of a module's functions. */
export function functionsOf(module: Uint8Array): Uint8Array {
  const { start = 0, end = 0 } = find(module, Section.CODE) ?? {};
  return module.subarray(start, end);
}

/**
 * The address of the word that the instruction at `at` loads, if it loads one from a fixed place.
 * Nothing says where an instruction starts, so other bytes may happen to look like one.
 */
export function loadedAt(code: Uint8Array, at: number): number | undefined {
  if (code[at] !== Opcode.I32_LOAD || code[at + 1] !== WORD_ALIGNED) return undefined;
  // The address is a constant just before, and an offset just after. One of them is 0.
  const hasOffset = code[at + 2] !== 0;
  let constant = at - 1;
  while (code[constant - 1]! >= MORE) constant--;
  if (code[constant - 1] !== Opcode.I32_CONST || hasOffset && code[constant] !== 0) {
    return undefined;
  }
  return numberAt(code, hasOffset ? at + 2 : constant);
}

function find(module: Uint8Array, id: Section) {
  for (const reader = new Reader(module, Preamble.size); reader.at < module.length;) {
    const start = reader.at++;
    const end = reader.number() + reader.at;
    if (end > module.length) throw new Unrunnable("invalid module: it is cut short");
    if (module[start] === id) {
      return { start, end, contents: new Reader(module.subarray(0, end), reader.at) };
    }
    reader.at = end;
  }
}

/** Unlike a `Reader`, it makes some number of any bytes. */
function numberAt(bytes: Uint8Array, at: number): number {
  let value = 0;
  for (let index = 0; index < LONGEST_NUMBER; index++) {
    value |= bytes[at + index]! % MORE << BITS * index;
    if (bytes[at + index]! < MORE) break;
  }
  return value;
}

function capMemory(reader: Reader): number[] {
  const count = reader.number();
  if (count !== 1) throw new Unrunnable(`it has ${count} memories, and a program must have one`);
  return [count, ...capLimits(reader, MAX_PAGES, "MiB of memory", PAGES_PER_MIB)];
}

function capTables(reader: Reader): number[] {
  const count = reader.number();
  if (count > MAX_TABLES) {
    throw new Unrunnable(`it has ${count} tables, and the limit is ${MAX_TABLES}`);
  }
  const tables = Array.from({ length: count }, () => {
    const type = reader.number();
    if (!(type in TableType)) throw new Unrunnable("it has a table of typed references");
    return [type, ...capLimits(reader, MAX_TABLE_ENTRIES, "table entries", 1)];
  });
  return [count, ...tables.flat()];
}

/** A refusal counts in `unit`s, each of which is `scale` of what the module counts in. */
function capLimits(reader: Reader, most: number, unit: string, scale: number): number[] {
  const flags = reader.number();
  if (flags & ~(Limits.HAS_MAXIMUM | Limits.SHARED)) {
    throw new Unrunnable("it is not a 32-bit module: build for wasm32-wasip1");
  }
  const initial = reader.number();
  if (initial > most) {
    throw new Unrunnable(
      `it needs ${Math.ceil(initial / scale)} ${unit}, and the limit is ${most / scale}`,
    );
  }
  const maximum = Math.min(flags & Limits.HAS_MAXIMUM ? reader.number() : Infinity, most);
  return [flags | Limits.HAS_MAXIMUM, ...encode(initial), ...encode(maximum)];
}

function encode(value: number): number[] {
  return value < MORE ? [value] : [value % MORE | MORE, ...encode(Math.floor(value / MORE))];
}

class Reader {
  constructor(readonly bytes: Uint8Array, public at: number) {}

  number(): number {
    for (let index = 0, value = 0; index < LONGEST_NUMBER; index++) {
      const byte = this.bytes[this.at++];
      if (byte === undefined) throw new Unrunnable("invalid module: it is cut short");
      value += byte % MORE * MORE ** index;
      if (byte < MORE) return value;
    }
    throw new Unrunnable(`invalid module: the number before byte ${this.at} is too long`);
  }
}
