/**
 * Unpacking DEFLATE, as RFC 1951 defines it.
 *
 * fflate's unpacker will not do for gzip: it does not say where its data ended, and it makes all
 * that a piece of input stands for at once. This one pulls its input, and works in fixed memory.
 */
import { Failure } from "../program/errors.ts";

const [STORED, FIXED, DYNAMIC] = [0, 1, 2];
const WINDOW = 32 * 1024;
/** Output is handed over once the buffer holds this much. */
const FULL = WINDOW + 256 * 1024;
const LONGEST_STORED = 0xffff;
const END_OF_BLOCK = 256;
const [LENGTH_SYMBOLS, DISTANCE_SYMBOLS, LONGEST_MATCH] = [29, 30, 258];
const CODE_LENGTH_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const [REPEAT_LAST, FEW_ZEROS] = [16, 17];
const LENGTH_BITS = 4;

/** For each value of the next `bits` bits: their symbol, and below it the length of its code. */
interface Code {
  bits: number;
  table: Uint16Array;
}

/** Reads bits, the lowest of each byte first, and unpacks them. `name` is for errors. */
export class Inflater {
  #input: Uint8Array = new Uint8Array(0);
  #at = 0;
  #held = 0;
  #count = 0;
  readonly #output = new Uint8Array(FULL + LONGEST_STORED);
  #end = 0;

  constructor(readonly chunks: Iterator<Uint8Array>, readonly name: string) {}

  /** Whether any input is left. */
  get more(): boolean {
    return this.#count > 0 || this.#at < this.#input.length || this.#refill();
  }

  /** The number in the next bits, 16 at most. */
  take(bits: number): number {
    const value = this.#peek(bits);
    this.#held >>= bits;
    this.#count -= bits;
    return value;
  }

  /** Unpacks one stream, up to a whole byte. Each piece is good until the next is asked for. */
  *unpack(): Generator<Uint8Array> {
    let start = this.#end = 0;
    for (let isLast = 0; !isLast;) {
      isLast = this.take(1);
      const type = this.take(2);
      const codes = type === STORED ? undefined : this.#codes(type);
      for (let ended = false; !ended;) {
        ended = codes ? this.#decode(...codes) : this.#copyStored();
        if (this.#end < FULL) continue;
        yield this.#output.subarray(start, this.#end);
        this.#output.copyWithin(0, this.#end - WINDOW, this.#end);
        start = this.#end = WINDOW;
      }
    }
    this.take(this.#count % 8);
    if (this.#end > start) yield this.#output.subarray(start, this.#end);
  }

  damaged(what: string): Failure {
    return new Failure(`${this.name}: the compressed data is damaged: ${what}`);
  }

  #copyStored(): true {
    this.take(this.#count % 8);
    const size = this.take(16);
    if ((size ^ this.take(16)) !== LONGEST_STORED) throw this.damaged("a block has two sizes");
    for (const end = this.#end + size; this.#end < end;) {
      this.#output[this.#end++] = this.take(8);
      if (this.#count > 0) continue;
      const run = this.#input.subarray(this.#at, this.#at + end - this.#end);
      this.#output.set(run, this.#end);
      this.#at += run.length;
      this.#end += run.length;
    }
    return true;
  }

  /** Decodes until the output is full or the block ends, and says whether it ended. */
  #decode(literals: Code, distances: Code): boolean {
    const output = this.#output;
    let end = this.#end;
    let symbol = 0;
    while (end < FULL && (symbol = this.#symbol(literals)) !== END_OF_BLOCK) {
      if (symbol < END_OF_BLOCK) {
        output[end++] = symbol;
        continue;
      }
      const index = symbol - END_OF_BLOCK - 1;
      const length = index === LENGTH_SYMBOLS - 1 ? LONGEST_MATCH : this.#inRange(index, 2) + 3;
      const far = this.#symbol(distances);
      if (index >= LENGTH_SYMBOLS || far >= DISTANCE_SYMBOLS) throw this.damaged("a wrong symbol");
      let from = end - this.#inRange(far, 1) - 1;
      if (from < 0) throw this.damaged("it refers to bytes before its start");
      for (const stop = end + length; end < stop;) output[end++] = output[from++]!;
    }
    this.#end = end;
    return symbol === END_OF_BLOCK;
  }

  /** A symbol stands for a range, and extra bits pick from it. Ranges double every 2^`step`. */
  #inRange(symbol: number, step: number): number {
    const extra = (symbol >> step) - 1;
    return extra <= 0 ? symbol : (symbol - (extra << step) << extra) + this.take(extra);
  }

  #codes(type: number): [literals: Code, distances: Code] {
    if (type === FIXED) {
      const literals = new Uint8Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280);
      return [this.#code(literals), this.#code(new Uint8Array(32).fill(5))];
    }
    if (type !== DYNAMIC) throw this.damaged("a block of an unknown type");
    const literals = this.take(5) + END_OF_BLOCK + 1;
    const lengths = new Uint8Array(literals + this.take(5) + 1);
    const own = new Uint8Array(CODE_LENGTH_ORDER.length);
    for (const symbol of CODE_LENGTH_ORDER.slice(0, this.take(4) + 4)) own[symbol] = this.take(3);
    const code = this.#code(own);
    for (let at = 0; at < lengths.length;) {
      const symbol = this.#symbol(code);
      if (symbol < REPEAT_LAST) lengths[at++] = symbol;
      else if (symbol === REPEAT_LAST) lengths.fill(lengths[at - 1]!, at, at += this.take(2) + 3);
      else at += symbol === FEW_ZEROS ? this.take(3) + 3 : this.take(7) + 11;
    }
    return [this.#code(lengths.subarray(0, literals)), this.#code(lengths.subarray(literals))];
  }

  /** Codes are given out in order, the shortest first, and are sent from their highest bit. */
  #code(lengths: Uint8Array): Code {
    const bits = Math.max(...lengths);
    const table = new Uint16Array(1 << bits);
    for (let length = 1, next = 0; length <= bits; length++, next <<= 1) {
      for (let symbol = -1; (symbol = lengths.indexOf(length, symbol + 1)) >= 0; next++) {
        if (next >> length) throw this.damaged("a table has too many codes");
        let at = 0;
        for (let bit = 0; bit < length; bit++) at = at << 1 | next >> bit & 1;
        for (; at < table.length; at += 1 << length) table[at] = symbol << LENGTH_BITS | length;
      }
    }
    return { bits, table };
  }

  #symbol({ bits, table }: Code): number {
    const entry = table[this.#peek(bits)]!;
    if (entry === 0) throw this.damaged("a wrong code");
    const length = entry & (1 << LENGTH_BITS) - 1;
    this.#held >>= length;
    this.#count -= length;
    return entry >> LENGTH_BITS;
  }

  /** It may look past the last code, where gzip always has its trailer. */
  #peek(bits: number): number {
    for (; this.#count < bits; this.#count += 8) {
      if (this.#at === this.#input.length && !this.#refill()) {
        throw new Failure(`${this.name}: the compressed data is cut short`);
      }
      this.#held |= this.#input[this.#at++]! << this.#count;
    }
    return this.#held & (1 << bits) - 1;
  }

  #refill(): boolean {
    const next = this.chunks.next();
    if (!next.done) [this.#input, this.#at] = [next.value, 0];
    return !next.done;
  }
}
