/**
 * The `.pso` file: a 16-byte header, and then a program.
 *
 * A JavaScript payload is the body of an async function, in UTF-8, with no imports. A WebAssembly
 * payload is a module. Every later version of the system must run what version 1 can hold.
 */
import { getU32, layout, raw, u32, u8 } from "./data/layout.ts";

/** What a program is written in. */
export enum PayloadKind {
  JAVASCRIPT = 1,
  WEBASSEMBLY = 2,
}

/** A program, without its header. */
export interface Program {
  kind: PayloadKind;
  payload: Uint8Array;
}

/**
 * A script may end with this, and then a `LineTable` in JSON. To the engine that is a comment, so
 * it costs nothing until a stack is shown.
 */
export const LINE_TABLE_MARK = "\n//# lines ";
/** Stretches of a script. Each has its source's name, or "", and then steps of offset and of line. */
export type LineTable = [name: string, ...steps: number[]][];

const Header = layout(16, {
  magic: raw(0, 3),
  version: u8(3),
  kind: u8(4),
  length: u32(8),
  /** Adler-32 of the payload. */
  checksum: u32(12),
});

const MAGIC = Uint8Array.of(0x50, 0x53, 0x4f); // "PSO"
const WASM_MAGIC = 0x6d736100; // "\0asm"
const VERSION = 1;
const I386_VERSION = 0;

/** How much of a file `refuseHeader` needs. */
export const HEADER_SIZE = 16;

/** The file that holds a program. */
export function encodePso({ kind, payload }: Program): Uint8Array {
  const file = new Uint8Array(Header.size + payload.length);
  const checksum = adler32(payload);
  const header = { magic: MAGIC, version: VERSION, kind, length: payload.length, checksum };
  Object.assign(Header.at(file), header);
  file.set(payload, Header.size);
  return file;
}

/** The program in a `.pso` or a plain `.wasm` file, or else the reason why there is none. */
export function decodeProgram(file: Uint8Array): Program | string {
  if (isWebAssembly(file)) return { kind: PayloadKind.WEBASSEMBLY, payload: file };
  const refusal = refuseHeader(file);
  if (refusal !== undefined) return refusal;
  const { kind, length, checksum } = Header.at(file);
  const payload = file.subarray(Header.size);
  if (payload.length !== length) {
    return `damaged program: it has ${payload.length} bytes where its header says ${length}`;
  }
  if (adler32(payload) !== checksum) return "damaged program: its checksum is wrong";
  return { kind, payload };
}

/** Why a file that starts with these bytes cannot be a program, if they are enough to tell. */
export function refuseHeader(start: Uint8Array): string | undefined {
  if (isWebAssembly(start)) return undefined;
  if (!MAGIC.every((byte, at) => start[at] === byte)) return "not a .pso or .wasm program";
  const { version, kind } = Header.at(start);
  if (version === I386_VERSION) return "a version 0 .pso holds i386 code, which cannot run here";
  if (start.length < Header.size) return "damaged program: its header is cut short";
  if (version !== VERSION) return `a version ${version} .pso needs a newer Hornero`;
  if (!(kind in PayloadKind)) return `damaged program: ${kind} is no kind of payload`;
  return undefined;
}

/** Whether a file starts as a WebAssembly binary does. */
export function isWebAssembly(start: Uint8Array): boolean {
  return getU32(start, 0) === WASM_MAGIC;
}

function adler32(bytes: Uint8Array): number {
  const MODULUS = 65521;
  /** The longest run whose sums stay below 2^31. */
  const RUN = 3800;
  let low = 1;
  let high = 0;
  for (let at = 0; at < bytes.length;) {
    for (const end = Math.min(at + RUN, bytes.length); at < end; at++) high += low += bytes[at]!;
    low %= MODULUS;
    high %= MODULUS;
  }
  return (high << 16 | low) >>> 0;
}
