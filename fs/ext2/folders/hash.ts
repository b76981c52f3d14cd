/** The three hashes by which a folder's index may order its names. */
import { getU32 } from "../../../kernel/abi/data/layout.ts";
import { type Superblock, SuperblockFlag } from "../layout/records.ts";
import { Damage } from "../store/metadata.ts";

export const HashVersion = { LEGACY: 0, HALF_MD4: 1, TEA: 2 } as const;

/** Gives an even number of 32 bits. The lowest bit is left for the index to use. */
export type Hasher = (name: Uint8Array) => number;

const DEFAULT_SEED = Int32Array.of(0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476);
/** For each of MD4's three rounds: the order of the words, the rotations, and the constant. */
const MD4_ORDER = [0, 1, 2, 3, 4, 5, 6, 7, 1, 3, 5, 7, 0, 2, 4, 6, 3, 7, 2, 6, 1, 5, 0, 4];
const MD4_ROTATIONS = [3, 7, 11, 19, 3, 5, 9, 13, 3, 9, 11, 15];
const MD4_CONSTANTS = [0, 0x5a827999, 0x6ed9eba1];
const TEA = { rounds: 16, delta: 0x9e3779b9 };
const LEGACY = { first: 0x12a3fe2d, second: 0x37abe8f9, factor: 7152373, modulus: 0x7fffffff };
/** To Linux the highest hash means the end of a folder, so no name may have it. */
const HIGHEST = 0xfffffffc;

export function hasherFor({ hashSeed, flags }: Superblock, version: number): Hasher {
  // The hashes were written with C's `char`, which is signed on some processors.
  const extend = flags & SuperblockFlag.UNSIGNED_HASH ? 0 : 24;
  if (version === HashVersion.LEGACY) return (name) => finish(legacy(name, extend));
  if (version > HashVersion.TEA) throw new Damage(`there is no hash of version ${version}`);
  const md4 = version === HashVersion.HALF_MD4;
  const own = DEFAULT_SEED.map((_, i) => getU32(hashSeed, 4 * i));
  const seed = own.some(Boolean) ? own : DEFAULT_SEED;
  const [state, words] = [seed.slice(), new Int32Array(md4 ? 8 : 4)];
  return (name) => {
    state.set(seed);
    for (let at = 0; at < name.length; at += words.byteLength) {
      fillWords(words, name, at, extend);
      (md4 ? halfMd4 : tea)(state, words);
    }
    return finish(state[md4 ? 1 : 0]!);
  };
}

function finish(hash: number): number {
  return Math.min((hash & ~1) >>> 0, HIGHEST);
}

/** Takes a name's next bytes, high byte first, and pads them with the length that was left. */
function fillWords(words: Int32Array, name: Uint8Array, at: number, extend: number): void {
  const padding = Math.imul(name.length - at, 0x01010101);
  for (let i = 0; i < words.length; i++) {
    let word = padding;
    for (const end = Math.min(at + 4, name.length); at < end; at++) {
      word = (word << 8) + (name[at]! << extend >> extend) | 0;
    }
    words[i] = word;
  }
}

function halfMd4(state: Int32Array, words: Int32Array): void {
  let a = state[0]!, b = state[1]!, c = state[2]!, d = state[3]!;
  for (let step = 0; step < MD4_ORDER.length; step++) {
    const round = step >> 3;
    const mixed = round === 0 ? b & c | ~b & d : round === 1 ? b & c | b & d | c & d : b ^ c ^ d;
    const sum = a + mixed + words[MD4_ORDER[step]!]! + MD4_CONSTANTS[round]! | 0;
    const rotation = MD4_ROTATIONS[4 * round + step % 4]!;
    a = d, d = c, c = b, b = sum << rotation | sum >>> 32 - rotation;
  }
  state[0]! += a, state[1]! += b, state[2]! += c, state[3]! += d;
}

function tea(state: Int32Array, words: Int32Array): void {
  let x = state[0]!, y = state[1]!;
  for (let round = 1; round <= TEA.rounds; round++) {
    const sum = round * TEA.delta;
    x = x + ((y << 4) + words[0]! ^ y + sum ^ (y >>> 5) + words[1]!) | 0;
    y = y + ((x << 4) + words[2]! ^ x + sum ^ (x >>> 5) + words[3]!) | 0;
  }
  state[0]! += x, state[1]! += y;
}

function legacy(name: Uint8Array, extend: number): number {
  let [hash, before] = [LEGACY.first, LEGACY.second];
  for (const byte of name) {
    const next = before + (hash ^ Math.imul(byte << extend >> extend, LEGACY.factor)) | 0;
    [hash, before] = [next < 0 ? next - LEGACY.modulus | 0 : next, hash];
  }
  return hash << 1;
}
