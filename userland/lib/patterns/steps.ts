/**
 * A pattern as a list of steps: Thompson's construction. A step goes on to the next in the list,
 * unless it says otherwise. The automaton follows every way through them at once, and the
 * backtracker one way at a time.
 */
import { Failure } from "../program/errors.ts";
import type { Assertion, ByteSet, Tree } from "./tree.ts";

/** What a step does. */
export enum Op {
  /** Takes one byte of `set`. */
  BYTE,
  /** Takes any number of bytes of `set`, the more the better. */
  RUN,
  /** Goes on only if `holds`. */
  PLACE,
  /** Goes on, or else to `target`. */
  FORK,
  JUMP,
  /** Notes the place in `slot`. Group N has slots 2N and 2N + 1, and each loop has one after those. */
  SAVE,
  /** Goes back to `target` if a byte has been taken since `slot` was saved, or else goes on. */
  LOOP,
  /** Takes again the bytes between `slot` and the next. */
  REFERENCE,
  MATCH,
}

/** One step. All have one shape, which keeps the loops that read them quick. */
export interface Step {
  op: Op;
  set: ByteSet | undefined;
  holds: Assertion | undefined;
  target: number;
  slot: number;
}

/** A text: bytes, or a string with one unit for each. */
export type Text = string | Uint8Array;

const MAX_STEPS = 1_000_000;

/** The byte at a place within a text. */
export function byteAt(text: Text, at: number): number {
  return typeof text === "string" ? text.charCodeAt(at) : text[at]!;
}

/** The steps of a tree that has `groups` groups. `backward` ones read a match from its end. */
export function stepsOf(tree: Tree, groups: number, backward = false): Step[] {
  const steps: Step[] = [];
  let slots = 2 * (groups + 1);
  const add = (op: Op, { set, holds, target = 0, slot = 0 }: Partial<Step> = {}): Step => {
    const step = { op, set, holds, target, slot };
    if (steps.push(step) > MAX_STEPS) throw new Failure("the pattern is too large");
    return step;
  };
  const land = (leaps: Step[]) => leaps.forEach((step) => step.target = steps.length);

  function emit(tree: Tree): unknown {
    switch (tree.kind) {
      case "byte":
        return add(Op.BYTE, { set: tree.set });
      case "place":
        return add(Op.PLACE, { holds: backward ? (a, b) => tree.holds(b, a) : tree.holds });
      case "sequence":
        return (backward ? tree.parts.toReversed() : tree.parts).forEach(emit);
      case "choice":
        return emitChoice(tree.parts);
      case "repeat":
        return emitRepeat(tree.body, tree.least, tree.most);
      case "group":
        add(Op.SAVE, { slot: 2 * tree.number });
        emit(tree.body);
        return add(Op.SAVE, { slot: 2 * tree.number + 1 });
      case "reference":
        return add(Op.REFERENCE, { slot: 2 * tree.number });
    }
  }

  function emitChoice(parts: Tree[]): void {
    if (parts.length === 0) add(Op.PLACE, { holds: () => false });
    land(parts.flatMap((part, index) => {
      const fork = index < parts.length - 1 ? [add(Op.FORK)] : [];
      emit(part);
      const exit = fork.map(() => add(Op.JUMP));
      land(fork);
      return exit;
    }));
  }

  function emitRepeat(body: Tree, least: number, most: number): void {
    const loops = most === Infinity && body.kind !== "byte";
    for (let count = loops ? 1 : 0; count < least; count++) emit(body);
    const exits: Step[] = [];
    if (loops) {
      if (least === 0) exits.push(add(Op.FORK));
      const [target, slot] = [steps.length, slots++];
      add(Op.SAVE, { slot });
      emit(body);
      add(Op.LOOP, { target, slot });
    } else if (most === Infinity && body.kind === "byte") add(Op.RUN, { set: body.set });
    else {
      for (let count = least; count < most; count++) {
        exits.push(add(Op.FORK));
        emit(body);
      }
    }
    land(exits);
  }

  emit(tree);
  add(Op.MATCH, { slot: slots });
  return steps;
}
