/**
 * Follows a pattern's steps one way at a time, which finds its groups and serves back-references.
 *
 * Without back-references, what follows from a step and a place never depends on the way there.
 * So each pair is tried once, and the time is at most the text's length times the steps.
 */
import { Failure } from "../program/errors.ts";
import { byteAt, Op, type Step, type Text } from "./steps.ts";
import { Side } from "./tree.ts";

/** Each way that is left to try is three numbers: a step, and the places from which to try it. */
const WAY = 3;
const MAX_WAYS = 16 * 1024 * 1024;
const MAX_PAIRS = 2 ** 31 - 1;
const BITS = 32;
const CASE_BIT = 0x20;

/** Tries one pattern's steps. */
export class Backtracker {
  /** After a match, where each group starts and ends, or -1. */
  readonly slots: Int32Array;
  #ways = new Int32Array(WAY * BITS);
  #tried = new Int32Array(BITS);
  /** For each step that has a choice, its number among those. */
  readonly #choices: number[];
  #choiceCount = 0;

  /** `sides` has the `Side` that each byte is. */
  constructor(readonly steps: Step[], readonly sides: Uint8Array, readonly ignoreCase: boolean) {
    this.slots = new Int32Array(steps.at(-1)!.slot);
    this.#choices = steps.map(({ op }) =>
      op === Op.RUN || op === Op.FORK || op === Op.LOOP ? this.#choiceCount++ : -1
    );
  }

  /** Finds the groups of a match whose start and end are known, of steps with no back-reference. */
  fill(text: Text, start: number, end: number): void {
    const pairs = this.#choiceCount * (end - start + 1);
    if (pairs > MAX_PAIRS) throw tooLong();
    const size = Math.ceil(pairs / BITS);
    if (size > this.#tried.length) this.#tried = new Int32Array(size);
    else this.#tried.fill(0, 0, size);
    this.#explore(text, start, end, true);
  }

  /** The end of the longest match that starts at `start` and ends by `limit`, or -1. */
  longest(text: Text, start: number, limit: number): number {
    const end = this.#explore(text, start, limit, false);
    // Trying the other ways has undone the groups.
    return end < 0 || end === limit ? end : this.#explore(text, start, end, false);
  }

  /** Stops at the first match that ends at `limit`. Failing that, gives the end of the longest. */
  #explore(text: Text, start: number, limit: number, once: boolean): number {
    const { steps, slots } = this;
    const span = limit - start + 1;
    slots.fill(-1);
    let best = -1;
    let top = 0;
    for (let index = 0, at = start;;) {
      const step = steps[index]!;
      const pairs = once && this.#choices[index]! >= 0 ? this.#choices[index]! * span - start : NaN;
      let alive = Number.isNaN(pairs) || this.#isNew(pairs + at);
      index++;
      switch (alive ? step.op : undefined) {
        case Op.BYTE:
          alive = at < limit && step.set![byteAt(text, at++)] === 1;
          break;
        case Op.RUN: {
          const first = at;
          while (
            at < limit && step.set![byteAt(text, at)] && (!once || this.#isNew(pairs + at + 1))
          ) {
            at++;
          }
          if (at > first) top = this.#keep(top, index, first, at - 1);
          break;
        }
        case Op.PLACE:
          alive = step.holds!(this.#side(text, at - 1), this.#side(text, at));
          break;
        case Op.FORK:
          top = this.#keep(top, step.target, at, at);
          break;
        case Op.JUMP:
          index = step.target;
          break;
        case Op.SAVE:
          // In place of a step, the slot to put back when this way is given up.
          top = this.#keep(top, ~step.slot, slots[step.slot]!, 0);
          slots[step.slot] = at;
          break;
        case Op.LOOP:
          if (slots[step.slot] === at) break;
          top = this.#keep(top, index, at, at);
          index = step.target;
          break;
        case Op.REFERENCE:
          at = this.#repeat(text, at, limit, step.slot);
          alive = at >= 0;
          break;
        case Op.MATCH:
          if (at === limit) return at;
          best = Math.max(best, at);
          alive = false;
      }
      for (const ways = this.#ways; !alive;) {
        if (top === 0) return best;
        index = ways[top - WAY]!;
        const lowest = ways[top - WAY + 1]!;
        alive = index >= 0;
        if (alive) at = ways[top - 1]!--;
        else slots[~index] = lowest;
        if (!alive || at === lowest) top -= WAY;
      }
    }
  }

  #isNew(pair: number): boolean {
    const word = this.#tried[pair >> 5]!;
    return (this.#tried[pair >> 5] = word | 1 << pair) !== word;
  }

  #keep(top: number, step: number, lowest: number, highest: number): number {
    if (top === this.#ways.length) {
      if (top >= WAY * MAX_WAYS) throw tooLong();
      const ways = new Int32Array(2 * top);
      ways.set(this.#ways);
      this.#ways = ways;
    }
    this.#ways[top] = step;
    this.#ways[top + 1] = lowest;
    this.#ways[top + 2] = highest;
    return top + WAY;
  }

  #side(text: Text, at: number): Side {
    return at < 0 || at >= text.length ? Side.EDGE : this.sides[byteAt(text, at)]!;
  }

  /** Where a group's bytes end if they come again at `at`, or -1. */
  #repeat(text: Text, at: number, limit: number, slot: number): number {
    const end = this.slots[slot + 1]!;
    if (end < 0) return -1;
    for (let from = this.slots[slot]!; from < end; from++, at++) {
      if (at === limit) return -1;
      const byte = byteAt(text, at);
      const difference = byte ^ byteAt(text, from);
      const otherCase = this.ignoreCase && difference === CASE_BIT &&
        /[a-z]/i.test(String.fromCharCode(byte));
      if (difference !== 0 && !otherCase) return -1;
    }
    return at;
  }
}

function tooLong(): Failure {
  return new Failure("a match is too long to find its groups");
}
