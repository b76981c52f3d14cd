/**
 * Tells a module's C library which folder it is in. WASI has no call for that.
 *
 * wasi-libc, which C, Rust and Python use, keeps the folder in a variable that starts as "/". Most
 * modules have no names left, so the variable is known by what it points to and by the code that
 * reads it. Unless just one variable fits, the module is left as it is.
 */
import { getU32, setU32 } from "../../kernel/abi/data/layout.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import { globalLoads } from "./binary.ts";

const SLASH = 0x2f;
/** The linker puts no data below this address. If the stack is there, this is its far end. */
const FIRST_DATA = 1024;
/** Left as zeros, for programs that read through a null pointer. */
const NULL_GUARD = 64;

/** How far from a load its function is looked at, in bytes. */
const BEFORE = 160;
const AFTER = 720;
/** Instructions in hexadecimal. `getcwd` can set errno to ERANGE and to ENOMEM. */
const GETCWD = [/41c4003602/, /41303602/];
/**
 * What puts the folder before a relative path compares with '.', reads the folder's last byte, and
 * stores "/". It is linked in only together with `chdir`.
 */
const JOIN = [/412e|41526a/, /(417f6a|41016b)2d0000/, /412f3b/];

/** A module's variable for its working folder. */
export interface FolderVariable {
  address: number;
  /** Whether the library makes every path absolute with it. If not, only `getcwd` reads it. */
  joins: boolean;
}

/** Looks for the variable, in the memory of an instance that has not yet started. */
export function findVariable(module: Uint8Array, memory: Uint8Array): FolderVariable | undefined {
  const found = new Map<number, boolean>();
  globalLoads(module, (address, at) => {
    const text = getU32(memory, address);
    if (memory[text] !== SLASH || memory[text + 1] !== 0) return;
    const code = module.subarray(Math.max(at - BEFORE, 0), at + AFTER).toHex();
    if (JOIN.every((part) => part.test(code))) found.set(address, true);
    else if (GETCWD.every((part) => part.test(code))) found.set(address, !!found.get(address));
  });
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
