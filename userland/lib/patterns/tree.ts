/** What a regular expression means, as a tree. It speaks of bytes, as C does in the C locale. */

/** For each byte, 1 if it is a member. */
export type ByteSet = Uint8Array;

/** What lies on one side of a place in a text. */
export enum Side {
  /** The text's start or its end. */
  EDGE,
  /** The byte that parts lines, if the text is many lines. */
  BREAK,
  WORD,
  OTHER,
}

/** Says whether a place will do, from what is before it and what is after. */
export type Assertion = (before: Side, after: Side) => boolean;

/** A pattern, or a part of one. */
export type Tree =
  /** `only` is the set's member, if it has just one. */
  | { kind: "byte"; set: ByteSet; only?: string }
  | { kind: "place"; holds: Assertion }
  | { kind: "sequence"; parts: Tree[] }
  | { kind: "choice"; parts: Tree[] }
  | { kind: "repeat"; body: Tree; least: number; most: number }
  | { kind: "group"; body: Tree; number: number }
  | { kind: "reference"; number: number };

/** How many values a byte has. */
export const BYTE_VALUES = 256;

/** The set of the bytes that a JavaScript pattern matches. */
export function byteSet(members: RegExp): ByteSet {
  const set = new Uint8Array(BYTE_VALUES);
  for (let byte = 0; byte < BYTE_VALUES; byte++) {
    set[byte] = +members.test(String.fromCharCode(byte));
  }
  return set;
}

/** The `Side` that each byte is, where none parts lines. */
export function byteSides(): Uint8Array {
  const sides = new Uint8Array(BYTE_VALUES).fill(Side.OTHER);
  for (const range of ["09", "AZ", "az", "__"]) {
    sides.fill(Side.WORD, range.charCodeAt(0), range.charCodeAt(1) + 1);
  }
  return sides;
}

/** The place before a text's first byte. */
export const textStart: Assertion = (before) => before === Side.EDGE;
/** The place before a line's first byte. */
export const lineStart: Assertion = (before) => before <= Side.BREAK;
/** The place after a line's last byte. */
export const lineEnd: Assertion = (_, after) => after <= Side.BREAK;

/** The parts that a match is made of, one after another. */
export function partsOf(tree: Tree): Tree[] {
  if (tree.kind === "group") return partsOf(tree.body);
  return tree.kind === "sequence" ? tree.parts.flatMap(partsOf) : [tree];
}

/**
 * A choice in which sequences that start alike share their start. Of ten thousand words, only a
 * few are then under way at any place in a text.
 */
export function mergedChoice(sequences: Tree[][], depth = 0): Tree {
  const parts: Tree[] = [];
  const [first = []] = sequences;
  const shared = (at: number) => sequences.every((other) => other[at] === first[at]);
  while (depth < first.length && shared(depth)) parts.push(first[depth++]!);
  const branches = [...Map.groupBy(sequences, (sequence) => sequence[depth]).values()];
  if (branches.length !== 1) {
    parts.push({ kind: "choice", parts: branches.map((branch) => mergedChoice(branch, depth)) });
  }
  return { kind: "sequence", parts };
}
