/**
 * The little of WebAssembly's binary format that must be read before a module is compiled.
 *
 * A module declares its own memory, and the engine lets that grow to 4 GiB. The only way to cap it
 * is to write a maximum into the declaration. All else is left for the compiler to judge.
 */
import { layout, u16 } from "../../kernel/abi/layout.ts";
import { MAX_MEMORY } from "../../kernel/abi/limits.ts";

const Preamble = layout(8, { layer: u16(6) });
const COMPONENT_LAYER = 1;
const MEMORY_SECTION = 5;
const PAGE_SIZE = 64 * 1024;
const MAX_PAGES = MAX_MEMORY / PAGE_SIZE;
const PAGES_PER_MIB = 1024 * 1024 / PAGE_SIZE;

enum Limits {
  HAS_MAXIMUM = 1,
  SHARED = 2,
}

/** A LEB128 number has seven bits in each byte, and this one set in all but the last. */
const MORE = 0x80;
const LONGEST_NUMBER = 5;

/** Why a module cannot be run, in words for its user. */
export class Unrunnable extends Error {}

/** The same module, with a memory that cannot grow past `MAX_MEMORY`. */
export function capMemory(module: Uint8Array<ArrayBuffer>): Uint8Array<ArrayBuffer> {
  if (Preamble.at(module).layer === COMPONENT_LAYER) {
    throw new Unrunnable("a WebAssembly component cannot run here: build for wasm32-wasip1");
  }
  for (const reader = new Reader(module, Preamble.size); reader.at < module.length;) {
    const start = reader.at++;
    const size = reader.number();
    const end = reader.at + size;
    if (end > module.length) throw new Unrunnable("invalid module: it is cut short");
    if (module[start] === MEMORY_SECTION) {
      const section = cappedSection(new Reader(module.subarray(0, end), reader.at));
      const capped = new Uint8Array(start + section.length + module.length - end);
      capped.set(module.subarray(0, start));
      capped.set(section, start);
      capped.set(module.subarray(end), start + section.length);
      return capped;
    }
    reader.at = end;
  }
  return module;
}

function cappedSection(reader: Reader): number[] {
  const count = reader.number();
  if (count !== 1) throw new Unrunnable(`it has ${count} memories, and a program must have one`);
  const flags = reader.number();
  if (flags & ~(Limits.HAS_MAXIMUM | Limits.SHARED)) {
    throw new Unrunnable("its memory is not a 32-bit one: build for wasm32-wasip1");
  }
  const initial = reader.number();
  if (initial > MAX_PAGES) {
    const needed = Math.ceil(initial / PAGES_PER_MIB);
    throw new Unrunnable(
      `it needs ${needed} MiB of memory, and the limit is ${MAX_PAGES / PAGES_PER_MIB} MiB`,
    );
  }
  const maximum = Math.min(flags & Limits.HAS_MAXIMUM ? reader.number() : Infinity, MAX_PAGES);
  const body = [count, flags | Limits.HAS_MAXIMUM, ...encode(initial), ...encode(maximum)];
  return [MEMORY_SECTION, body.length, ...body];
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
