/** What a format tells of a volume so that a map of it can be drawn. None of it writes. */

/** What a block is for. Where blocks of several kinds are drawn as one, the earlier kind shows. */
export const KINDS = ["boot", "table", "folder", "journal", "inodes", "data", "free"] as const;
export type Kind = typeof KINDS[number];

/** Neighbouring blocks. */
export interface Span {
  start: number;
  count: number;
}

/** One record in a block, with its fields by name. */
export interface Decoded {
  title: string;
  fields: [name: string, value: string][];
}

/** Neighbouring blocks with one purpose. */
export interface Area extends Span {
  kind: Kind;
  /** Says what they are, as in "the inode table of group 3". */
  label: string;
  /** The records in one of the blocks, which is the `index`th of the area. */
  decode?(bytes: Uint8Array, index: number): Decoded[];
}

/** A file or a folder. `number` is the same for all the names of one file. */
export interface Entry {
  name: string;
  number: number;
  isFolder: boolean;
}

/** A volume at one moment. Any of its methods may throw a `SystemError` where it is damaged. */
export interface VolumeLayout {
  readonly blockSize: number;
  readonly blockCount: number;
  /** What the format calls a block. */
  readonly unit: string;
  readonly root: number;
  /** The areas that belong to no file. */
  fixedAreas(): Iterable<Area>;
  /** The blocks that are marked as taken, in order. */
  taken(): Iterable<Span>;
  list(folder: number): Iterable<Entry>;
  /** A file's size and its areas, with its data in order. */
  file(entry: Entry, path: string): { size: number; areas: Area[] };
}

const BYTES_SHOWN = 16;
const SHOWN_IN_HEX = /magic|signature|checksum|flags|compatible|features|attributes|media|serial/i;

/** A record's fields as text. `better` replaces some of them, or adds more. */
export function decoded(title: string, record: object, better: object = {}): Decoded {
  const fields = Object.entries({ ...record, ...better })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]): [string, string] => [name, show(name, value)]);
  return { title, fields };
}

/** The names of the bits that are set, from a table of masks. */
export function bitNames(bits: number, masks: object): string {
  const set = Object.entries(masks).filter(([, mask]) => mask > 0 && (bits & mask) === mask);
  return [`0x${bits.toString(16)}`, ...set.map(([name]) => name)].join(" ");
}

/** The spans from `start` up to `end` of which `holds` is true. */
export function* spansWhere(
  start: number,
  end: number,
  holds: (number: number) => boolean,
): Generator<Span> {
  for (let at = start; at < end; at++) {
    if (!holds(at)) continue;
    const first = at;
    while (at + 1 < end && holds(at + 1)) at++;
    yield { start: first, count: at - first + 1 };
  }
}

/** A span as `7` or `7-12`. */
export function showSpan({ start, count }: Span): string {
  return count === 1 ? `${start}` : `${start}-${start + count - 1}`;
}

function show(name: string, value: unknown): string {
  if (value instanceof Uint8Array) {
    const text = String.fromCharCode(...value).replace(/\0+$/, "");
    if (/^[ -~]*$/.test(text)) return `"${text}"`;
    return value.slice(0, BYTES_SHOWN).toHex() + (value.length > BYTES_SHOWN ? "…" : "");
  }
  const inHex = typeof value === "number" && SHOWN_IN_HEX.test(name);
  return inHex ? `0x${value.toString(16)}` : String(value);
}
