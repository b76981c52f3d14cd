/**
 * Tells a module's C library which folder it is in. WASI has no call for that.
 *
 * wasi-libc, which C, Rust and Python use, keeps the folder in a variable that starts as "/". Most
 * modules have no names left, so the variable is known by what it points to and by the code that
 * reads it. Unless just one variable fits, the module is left as it is.
 */
import { getU32, setU32 } from "../../kernel/abi/data/layout.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import { functionsOf, loadedAt } from "./binary.ts";

const SLASH = 0x2f;
/** The linker puts no data below this address. If the stack is there, this is its far end. */
const FIRST_DATA = 1024;
/** Left as zeros, for programs that read through a null pointer. */
const NULL_GUARD = 64;

/** A function of the library that reads the variable, known by some of its instructions. */
interface Reader {
  /** Rare bytes, which come after the load. The search goes by the last of them. */
  mark: number[];
  /** What else must be near, in hexadecimal. */
  near: RegExp[];
  joins: boolean;
}

const READERS: Reader[] = [
  // `getcwd` can set errno to ERANGE, and to ENOMEM.
  { mark: [0x41, 0xc4], near: [/41c4003602/, /41303602/], joins: false },
  // What puts the folder before a relative path stores "/", compares with '.', and reads the
  // folder's last byte. It is linked in only together with `chdir`.
  { mark: [0x41, SLASH, 0x3b], near: [/412e|41526a/, /(417f6a|41016b)2d0000/], joins: true },
];
/** How far a function is taken to reach from a load, in bytes. */
const BEFORE = 160;
const AFTER = 720;

/** A module's variable for its working folder. */
export interface FolderVariable {
  address: number;
  /** Whether the library makes every path absolute with it. If not, only `getcwd` reads it. */
  joins: boolean;
}

/** Looks for the variable, in the memory of an instance that has not yet started. */
export function findVariable(module: Uint8Array, memory: Uint8Array): FolderVariable | undefined {
  const found = new Map<number, boolean>();
  const code = functionsOf(module);
  for (const { mark, near, joins } of READERS) {
    for (const end of placesOf(mark, code)) {
      for (let at = Math.max(end - AFTER, 0); at < end; at++) {
        const address = loadedAt(code, at);
        if (address === undefined || !isSlash(memory, getU32(memory, address))) continue;
        const around = code.subarray(Math.max(at - BEFORE, 0), at + AFTER).toHex();
        if (near.every((part) => part.test(around))) found.set(address, joins);
      }
    }
  }
  const [only, other] = found;
  return only && !other ? { address: only[0], joins: only[1] } : undefined;
}

/** Points the variable at `folder`, and says whether there was room for its name. */
export function setVariable(memory: Uint8Array, address: number, folder: string): boolean {
  const name = encodeText(`${folder}\0`);
  const start = FIRST_DATA - name.length;
  if (start < NULL_GUARD || memory.subarray(0, FIRST_DATA).some(Boolean)) return false;
  memory.set(name, start);
  setU32(memory, address, start);
  return true;
}

function isSlash(memory: Uint8Array, address: number): boolean {
  return memory[address] === SLASH && memory[address + 1] === 0;
}

/** Where each copy of `mark` ends. */
function placesOf(mark: number[], code: Uint8Array): number[] {
  const places = [];
  const [previous, last] = mark.slice(-2);
  for (let at = code.indexOf(last!); at >= 0; at = code.indexOf(last!, at + 1)) {
    if (code[at - 1] !== previous) continue;
    const start = at + 1 - mark.length;
    if (mark.every((byte, index) => code[start + index] === byte)) places.push(at);
  }
  return places;
}
