/**
 * The newest system calls, interrupts and write-backs, each with the tree of all that it caused.
 *
 * An event comes after those that it caused, so they wait for it by their cause. What a driver does
 * after an interrupt that no request was waiting for has no cause, and is put under the interrupt.
 */
import { traceClock, type TraceEvent, UNPROMPTED } from "../kernel/abi/ipc/trace.ts";
import { printable } from "../kernel/abi/text.ts";
import { CHIPS, parseInterrupt } from "./chips.ts";
import type { Moment, Tree } from "./protocol.ts";
import { Recent } from "./recent.ts";

const MOMENTS_KEPT = 1000;
const LARGEST_TREE = 300;
const LONGEST_TEXT = 160;
/** A call that is killed never has its event, so the oldest causes are given up on. */
const MOST_CAUSES = 256;
const DISK_CHIPS = ["AtaChannel", "FloppyController"];

/** The effects of one event. `size` counts those that are kept, at any depth, and `caused` all. */
class Effects {
  readonly trees: Tree[] = [];
  size = 0;
  caused = 0;
  omitted = 0;
  reachedDisk = false;

  add({ event, effects }: Node): void {
    this.caused += 1 + effects.caused;
    this.reachedDisk ||= effects.reachedDisk || DISK_CHIPS.includes(event.track);
    if (this.size >= LARGEST_TREE) return void (this.omitted += 1 + effects.caused);
    this.size += 1 + effects.size;
    this.trees.push(treeOf({ event, effects }));
  }
}

interface Node {
  event: TraceEvent;
  effects: Effects;
}

/** One machine's timeline. */
export class Timeline {
  readonly #moments = new Recent<Node & { number: number }>(MOMENTS_KEPT);
  readonly #waiting = new Map<number, Effects>();
  readonly #began = traceClock();
  /** The interrupt that is being handled, and its driver. */
  #handling: { effects: Effects; driver: string | undefined } | undefined;

  note(event: TraceEvent, isCall: boolean): void {
    const node = { event, effects: this.#waiting.get(event.id) ?? new Effects() };
    this.#waiting.delete(event.id);
    if (event.cause !== UNPROMPTED) return this.#effectsOf(event.cause).add(node);
    const chip = isCall ? undefined : CHIPS[event.track];
    if (chip) {
      if (this.#handling?.driver === chip.driver) this.#handling?.effects.add(node);
      return;
    }
    const interrupt = parseInterrupt(event);
    this.#handling = interrupt && { effects: node.effects, driver: CHIPS[interrupt.chip]!.driver };
    this.#moments.add({ ...node, number: (this.#moments.last?.number ?? 0) + 1 });
  }

  takeNew(): Moment[] {
    return this.#moments.takeNew().map(this.#summarise);
  }

  old(): Moment[] {
    return this.#moments.old().map(this.#summarise);
  }

  /** Nothing, if the moment is no longer kept. */
  tree(number: number): Tree | undefined {
    const node = this.#moments.find((it) => it.number === number);
    return node && treeOf(node);
  }

  readonly #summarise = (node: Node & { number: number }): Moment => {
    const { who, text, start, duration } = treeOf(node);
    const { number, effects: { caused, reachedDisk } } = node;
    return { number, who, text, start: start - this.#began, duration, caused, reachedDisk };
  };

  #effectsOf(cause: number): Effects {
    const effects = this.#waiting.get(cause) ?? new Effects();
    this.#waiting.set(cause, effects);
    if (this.#waiting.size > MOST_CAUSES) this.#waiting.delete(this.#waiting.keys().next().value!);
    return effects;
  }
}

function treeOf({ event: { track, text, start, duration }, effects }: Node): Tree {
  const { trees, omitted } = effects;
  return { who: shorten(track), text: shorten(text), start, duration, effects: trees, omitted };
}

/** A program chooses its own name and its paths, and so how long they are. */
function shorten(text: string): string {
  return printable(text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text);
}
