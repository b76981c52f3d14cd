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

/** The same module, with a memory and tables that cannot grow past their limits. */
export function capGrowth(module: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
  if (Preamble.at(module).layer === COMPONENT_LAYER) {
    throw new Unrunnable("a WebAssembly component cannot run here: build for wasm32-wasip1");
  }
  const parts: ArrayLike<number>[] = [module.subarray(0, Preamble.size)];
  for (const { id, whole, contents } of sections(module)) {
    const cap = id === Section.TABLE ? capTables : id === Section.MEMORY ? capMemory : undefined;
    const capped = cap?.(contents);
    parts.push(capped ? [id, ...encode(capped.length), ...capped] : whole);
  }
  const changed = new Uint8Array(parts.reduce((size, { length }) => size + length, 0));
  parts.reduce((at, part) => (changed.set(part, at), at + part.length), 0);
  return changed;
}

/**
 * Visits each place in a valid module's code that loads a word from a fixed address. It does not
 * decode the instructions, so it may also visit a few that only look like that.
 */
export function globalLoads(
  module: Uint8Array,
  visit: (address: number, at: number) => void,
): void {
  const code = sections(module).find(({ id }) => id === Section.CODE)?.contents;
  for (let at = code?.at ?? 0, end = code?.bytes.length ?? 0; at < end; at++) {
    if (module[at] !== Opcode.I32_LOAD || module[at + 1] !== WORD_ALIGNED) continue;
    // The address is a constant just before, and an offset just after. One of them is 0.
    const offset = module[at + 2] !== 0;
    let constant = at - 1;
    while (module[constant - 1]! >= MORE) constant--;
    if (module[constant - 1] !== Opcode.I32_CONST || offset && module[constant] !== 0) continue;
    visit(numberAt(module, offset ? at + 2 : constant), at);
  }
}

function* sections(module: Uint8Array) {
  for (const reader = new Reader(module, Preamble.size); reader.at < module.length;) {
    const start = reader.at++;
    const end = reader.number() + reader.at;
    if (end > module.length) throw new Unrunnable("invalid module: it is cut short");
    const contents = new Reader(module.subarray(0, end), reader.at);
    yield { id: module[start]!, whole: module.subarray(start, end), contents };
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
