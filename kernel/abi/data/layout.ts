/**
 * Binary records, declared once for both reading and writing. Numbers are little-endian.
 *
 * ```ts
 * const Entry = layout(8, { inode: u32(0), length: u16(4) });
 * const entry = Entry.at(new Uint8Array(16), 8);
 * entry.inode = 11;
 * ```
 *
 * A record is a view: it reads and writes the bytes that it was made over, and copies nothing.
 */

/** One field of a record: how to get and set it, given where the record starts. */
export interface Field<T> {
  get(bytes: Uint8Array, base: number): T;
  set(bytes: Uint8Array, base: number, value: T): void;
}

/** The shape of one kind of record. */
export interface Layout<T> {
  readonly size: number;
  /** The record that starts at `offset`. */
  at(bytes: Uint8Array, offset?: number): T;
  /** The same record's fields, in a plain object. */
  copy(bytes: Uint8Array, offset?: number): T;
  /** Sets every field of the record at the start of `bytes`. */
  write(bytes: Uint8Array, values: T): void;
}

/** The record type of a layout: `type Entry = RecordOf<typeof Entry>`. */
export type RecordOf<L> = L extends Layout<infer T> ? T : never;

/** Declares a record of `size` bytes. */
export function layout<T>(size: number, fields: { [K in keyof T]: Field<T[K]> }): Layout<T> {
  class View {
    constructor(readonly $bytes: Uint8Array, readonly $base: number) {}
  }
  const named = Object.entries<Field<unknown>>(fields);
  const blank: Record<string, unknown> = { ...fields };
  for (const [name, field] of named) {
    Object.defineProperty(View.prototype, name, {
      get(this: View): unknown {
        return field.get(this.$bytes, this.$base);
      },
      set(this: View, value: unknown): void {
        field.set(this.$bytes, this.$base, value);
      },
    });
  }
  return {
    size,
    at: (bytes, offset = 0) => new View(bytes, offset) as T,
    copy(bytes, offset = 0) {
      const values = { ...blank };
      for (const [name, field] of named) values[name] = field.get(bytes, offset);
      return values as T;
    },
    write(bytes, values) {
      for (const [name, field] of named) field.set(bytes, 0, values[name as keyof T]);
    },
  };
}

/** An unsigned byte. */
export function u8(offset: number): Field<number> {
  return {
    get: (bytes, base) => bytes[base + offset]!,
    set: (bytes, base, value) => void (bytes[base + offset] = value),
  };
}

/** An unsigned 16-bit number. */
export function u16(offset: number): Field<number> {
  return {
    get: (bytes, base) => getU16(bytes, base + offset),
    set: (bytes, base, value) => setU16(bytes, base + offset, value),
  };
}

/** An unsigned 32-bit number. */
export function u32(offset: number): Field<number> {
  return {
    get: (bytes, base) => getU32(bytes, base + offset),
    set: (bytes, base, value) => setU32(bytes, base + offset, value),
  };
}

/** An unsigned 64-bit number, exact up to 2^53. Some formats keep the high half elsewhere. */
export function u64(offset: number, highOffset: number = offset + 4): Field<number> {
  return {
    get: (bytes, base) => getU32(bytes, base + offset) + getU32(bytes, base + highOffset) * 2 ** 32,
    set(bytes, base, value) {
      setU32(bytes, base + offset, value % 2 ** 32);
      setU32(bytes, base + highOffset, Math.floor(value / 2 ** 32));
    },
  };
}

/** A signed 64-bit number. */
export function i64(offset: number): Field<bigint> {
  // Shifting a `bigint` allocates, and passing one through memory does not.
  const whole = new BigInt64Array(1);
  const halves = new Uint32Array(whole.buffer);
  return {
    get(bytes, base) {
      halves[0] = getU32(bytes, base + offset);
      halves[1] = getU32(bytes, base + offset + 4);
      return whole[0]!;
    },
    set(bytes, base, value) {
      whole[0] = value;
      setU32(bytes, base + offset, halves[0]!);
      setU32(bytes, base + offset + 4, halves[1]!);
    },
  };
}

/** A run of bytes. Getting gives a view; setting pads with zeros and cuts what does not fit. */
export function raw(offset: number, length: number): Field<Uint8Array> {
  return {
    get: (bytes, base) => bytes.subarray(base + offset, base + offset + length),
    set(bytes, base, value) {
      bytes.set(value.subarray(0, length), base + offset);
      bytes.fill(0, base + offset + value.length, base + offset + length);
    },
  };
}

/** Reads one entry of a table of 16-bit numbers. */
export function getU16(bytes: Uint8Array, at: number): number {
  return bytes[at]! | bytes[at + 1]! << 8;
}

/** Writes one entry of a table of 16-bit numbers. */
export function setU16(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value;
  bytes[at + 1] = value >>> 8;
}

/** Reads one entry of a table of 32-bit numbers. */
export function getU32(bytes: Uint8Array, at: number): number {
  return (bytes[at]! | bytes[at + 1]! << 8 | bytes[at + 2]! << 16 | bytes[at + 3]! << 24) >>> 0;
}

/** Writes one entry of a table of 32-bit numbers. */
export function setU32(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value;
  bytes[at + 1] = value >>> 8;
  bytes[at + 2] = value >>> 16;
  bytes[at + 3] = value >>> 24;
}
