/**
 * A deterministic automaton that is built as it runs, so a search takes one look-up for each byte.
 *
 * A state is the steps that are under way. Each is worked out when a text first leads to it, and
 * all are forgotten if there come to be too many, so no byte costs more than one pass over the
 * steps. What a place is like depends on the byte after it, so a match is known one byte late.
 */
import { byteAt, Op, type Step, type Text } from "./steps.ts";
import { BYTE_VALUES, Side } from "./tree.ts";

/** What a search is after. */
export enum Goal {
  /** The end of the match that ends first. */
  ANY,
  /** The end of the longest of the matches that start first. */
  LEFTMOST,
  /** The end of the longest match that starts where the search does. */
  ANCHORED,
}

interface State {
  /** The steps to go on from, in bands by where their match started, the earliest first. */
  bands: number[][];
  before: Side;
  /** Whether a match may still start. */
  open: boolean;
  /** Whether a match ended before the byte that led here. */
  matched: boolean;
}

/** A move that has yet to be worked out. No state has row 0. */
const UNKNOWN = 0;
/** About how many numbers the states and their moves may take. */
const MAX_KEPT = 2_000_000;

/** Runs steps that have no back-reference. */
export class Automaton {
  /** Bytes that no step tells apart share a column. The last column is for the text's end. */
  readonly #columns: Uint8Array;
  readonly #width: number;
  /** Each state's row has the row that each column leads to, negated if that needs a look. */
  #moves: Int32Array;
  #states: State[] = [];
  readonly #rows = new Map<string, number>();
  #firstRows: number[] = [];
  #kept = 0;
  /** The last pass in which each step was reached. */
  readonly #reached: Float64Array;
  #pass = 0;

  /** `sides` has the `Side` that each byte is. */
  constructor(readonly steps: Step[], readonly sides: Uint8Array, readonly goal: Goal) {
    const columns = sides.slice();
    for (const set of new Set(steps.map(({ set }) => set))) {
      if (!set) continue;
      const split: number[] = [];
      let count = 0;
      for (let byte = 0; byte < BYTE_VALUES; byte++) {
        columns[byte] = split[2 * columns[byte]! + set[byte]!] ??= count++;
      }
    }
    this.#columns = columns;
    this.#width = Reflect.apply(Math.max, null, columns) + 2;
    this.#moves = new Int32Array(this.#width);
    this.#reached = new Float64Array(steps.length);
  }

  /** Reads from the place `from` to the place `to`, in either direction. Gives the goal, or -1. */
  run(text: Text, from: number, to: number, backward = false): number {
    const columns = this.#columns;
    const stride = backward ? -1 : 1;
    // The byte after a place has its number, and the byte before it has one less.
    const shift = backward ? -1 : 0;
    const behind = from + shift - stride;
    const side = behind < 0 || behind >= text.length
      ? Side.EDGE
      : this.sides[byteAt(text, behind)]!;
    let row = this.#firstRows[side] ?? this.#firstRow(side);
    let found = -1;
    for (let at = from + shift, last = to + shift;; at += stride) {
      const moves = this.#moves;
      for (; at !== last; at += stride) {
        const next = moves[row + columns[byteAt(text, at)]!]!;
        if (next <= UNKNOWN) break;
        row = next;
      }
      const byte = at < 0 || at >= text.length ? BYTE_VALUES : byteAt(text, at);
      const column = byte === BYTE_VALUES ? this.#width - 1 : columns[byte]!;
      row = Math.abs(moves[row + column] || this.#learn(row, column, byte));
      const state = this.#states[row / this.#width]!;
      if (state.matched) found = at - shift;
      if (at === last || !state.open && state.bands.length === 0) return found;
    }
  }

  #firstRow(before: Side): number {
    const open = this.goal !== Goal.ANCHORED;
    const row = this.#rowOf({ bands: open ? [] : [[0]], before, open, matched: false });
    return this.#firstRows[before] = row;
  }

  #learn(row: number, column: number, byte: number): number {
    const state = this.#states[row / this.#width]!;
    if (this.#kept > MAX_KEPT) {
      this.#moves.fill(UNKNOWN);
      this.#rows.clear();
      [this.#states, this.#firstRows, this.#kept] = [[], [], 0];
      row = this.#rowOf(state);
    }
    const next = this.#after(state, byte);
    const nextRow = this.#rowOf(next);
    const plain = !next.matched && (next.open || next.bands.length > 0);
    return this.#moves[row + column] = plain ? nextRow : -nextRow;
  }

  #after({ bands, before, open }: State, byte: number): State {
    const side = this.sides[byte] ?? Side.EDGE;
    const next: State = { bands: [], before: side, open, matched: false };
    const pass = ++this.#pass;
    const ranked = this.goal === Goal.ANY ? [[...bands.flat(), 0]] : open ? [...bands, [0]] : bands;
    for (const band of ranked) {
      const onward: number[] = [];
      for (const waiting = [...band]; waiting.length > 0;) {
        const index = waiting.pop()!;
        if (this.#reached[index] === pass) continue;
        this.#reached[index] = pass;
        const { op, set, holds, target } = this.steps[index]!;
        if (set?.[byte]) onward.push(op === Op.RUN ? index : index + 1);
        if (op === Op.FORK || op === Op.JUMP || op === Op.LOOP) waiting.push(target);
        if (op === Op.MATCH) next.matched = true;
        else if (holds ? holds(before, side) : op !== Op.BYTE && op !== Op.JUMP) {
          waiting.push(index + 1);
        }
      }
      if (onward.length > 0) next.bands.push(onward.sort((a, b) => a - b));
      // A match that starts later can no longer win.
      if (next.matched) break;
    }
    if (next.matched) next.open = false;
    if (next.matched && this.goal === Goal.ANY) next.bands = [];
    return next;
  }

  #rowOf(state: State): number {
    const key = `${state.before}${+state.open}${+state.matched}${state.bands.join(";")}`;
    let row = this.#rows.get(key);
    if (row !== undefined) return row;
    const number = this.#rows.size + 1;
    this.#states[number] = state;
    this.#rows.set(key, row = number * this.#width);
    this.#kept += this.#width + key.length;
    if (row >= this.#moves.length) {
      const moves = new Int32Array(2 * row);
      moves.set(this.#moves);
      this.#moves = moves;
    }
    return row;
  }
}
