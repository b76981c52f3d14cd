/**
 * The little of WebAssembly's binary format that must be read before a module is compiled.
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
}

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
const LONGEST_NUMBER = 5;

/** Why a module cannot be run, in words for its user. */
export class Unrunnable extends Error {}

/** The same module, with a memory and tables that cannot grow past their limits. */
export function capGrowth(module: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
  if (Preamble.at(module).layer === COMPONENT_LAYER) {
    throw new Unrunnable("a WebAssembly component cannot run here: build for wasm32-wasip1");
  }
  return rewrite(rewrite(module, Section.TABLE, capTables), Section.MEMORY, capMemory);
}

/** Replaces a section's contents, if the module has one. A second of the kind does not compile. */
function rewrite(
  module: Uint8Array<ArrayBuffer>,
  section: Section,
  change: (contents: Reader) => number[],
): Uint8Array<ArrayBuffer> {
  for (const reader = new Reader(module, Preamble.size); reader.at < module.length;) {
    const start = reader.at++;
    const size = reader.number();
    const end = reader.at + size;
    if (end > module.length) throw new Unrunnable("invalid module: it is cut short");
    if (module[start] === section) {
      const contents = change(new Reader(module.subarray(0, end), reader.at));
      const whole = [section, ...encode(contents.length), ...contents];
      const changed = new Uint8Array(start + whole.length + module.length - end);
      changed.set(module.subarray(0, start));
      changed.set(whole, start);
      changed.set(module.subarray(end), start + whole.length);
      return changed;
    }
    reader.at = end;
  }
  return module;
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
