/** SHA-256, as FIPS 180-4 defines it. The names of the variables are the standard's. */

const BLOCK = 64;
const ROUNDS = 64;
const STATE_WORDS = 8;
/** The message's length in bits takes the last eight bytes of the last block. */
const LENGTH_SIZE = 8;
const END_MARK = 0x80;

const PRIMES: number[] = [];
for (let n = 2; PRIMES.length < ROUNDS; n++) if (PRIMES.every((prime) => n % prime)) PRIMES.push(n);

/** The constants are the first 32 bits of the fractions of the primes' roots. */
const fractionBits = (root: number) => root % 1 * 2 ** 32;
const INITIAL = Int32Array.from(PRIMES.slice(0, STATE_WORDS), (p) => fractionBits(Math.sqrt(p)));
const K = Int32Array.from(PRIMES, (prime) => fractionBits(Math.cbrt(prime)));
const W = new Int32Array(ROUNDS);

/** The digest of a stream, in hexadecimal. */
export function sha256(chunks: Iterable<Uint8Array>): string {
  const state = INITIAL.slice();
  const rest = new Uint8Array(2 * BLOCK);
  let size = 0;
  for (const chunk of chunks) {
    const waiting = size % BLOCK;
    size += chunk.length;
    const head = waiting > 0 ? chunk.subarray(0, BLOCK - waiting) : chunk.subarray(0, 0);
    rest.set(head, waiting);
    if (waiting + head.length === BLOCK) compress(state, rest.subarray(0, BLOCK));
    const body = chunk.subarray(head.length);
    compress(state, body);
    rest.set(body.subarray(body.length - body.length % BLOCK));
  }
  rest.fill(0, size % BLOCK)[size % BLOCK] = END_MARK;
  const end = size % BLOCK < BLOCK - LENGTH_SIZE ? BLOCK : 2 * BLOCK;
  new DataView(rest.buffer).setBigUint64(end - LENGTH_SIZE, BigInt(size) * 8n);
  compress(state, rest.subarray(0, end));
  return Array.from(state, (word) => (word >>> 0).toString(16).padStart(8, "0")).join("");
}

/** Mixes each whole block of `bytes` into the state. */
function compress(state: Int32Array, bytes: Uint8Array): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (let at = 0; at + BLOCK <= bytes.length; at += BLOCK) compressBlock(state, view, at, W, K);
}

function compressBlock(
  state: Int32Array,
  view: DataView,
  at: number,
  w: Int32Array,
  k: Int32Array,
) {
  for (let t = 0; t < 16; t++) w[t] = view.getInt32(at + t * 4);
  for (let t = 16; t < 64; t++) {
    const x = w[t - 15]!, y = w[t - 2]!;
    const sigma0 = (x >>> 7 | x << 25) ^ (x >>> 18 | x << 14) ^ x >>> 3;
    const sigma1 = (y >>> 17 | y << 15) ^ (y >>> 19 | y << 13) ^ y >>> 10;
    w[t] = sigma1 + w[t - 7]! + sigma0 + w[t - 16]! | 0;
  }
  let a = state[0]!, b = state[1]!, c = state[2]!, d = state[3]!;
  let e = state[4]!, f = state[5]!, g = state[6]!, h = state[7]!;
  for (let t = 0; t < 64; t++) {
    const sum1 = (e >>> 6 | e << 26) ^ (e >>> 11 | e << 21) ^ (e >>> 25 | e << 7);
    const sum0 = (a >>> 2 | a << 30) ^ (a >>> 13 | a << 19) ^ (a >>> 22 | a << 10);
    const t1 = h + sum1 + (g ^ e & (f ^ g)) + k[t]! + w[t]! | 0;
    const t2 = sum0 + (a & b | c & (a | b)) | 0;
    h = g;
    g = f;
    f = e;
    e = d + t1 | 0;
    d = c;
    c = b;
    b = a;
    a = t1 + t2 | 0;
  }
  state[0]! += a;
  state[1]! += b;
  state[2]! += c;
  state[3]! += d;
  state[4]! += e;
  state[5]! += f;
  state[6]! += g;
  state[7]! += h;
}
