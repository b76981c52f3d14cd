/**
 * The ring of open consoles, and which of them has the focus.
 *
 * A console is known by its slot. While any is open, exactly one has the focus.
 */
import { layout, u8 } from "../../kernel/abi/data/layout.ts";

export const MAX_CONSOLES = 32;

/** `focus` is a place in the order. */
const State = layout(2, { count: u8(0), focus: u8(1) });

/** A view of the ring in kept memory. */
export class Ring {
  readonly #state;
  readonly #order: Uint8Array;

  constructor(keep: (size: number) => Uint8Array) {
    const memory = keep(State.size + MAX_CONSOLES);
    this.#state = State.at(memory);
    this.#order = memory.subarray(State.size);
  }

  /** The slot of the console that has the focus, if any is open. */
  get focused(): number | undefined {
    return this.#state.count === 0 ? undefined : this.#order[this.#state.focus];
  }

  /** The focused console's place in the ring, and how many there are, as in `2/3`. */
  get place(): string {
    return `${this.#state.focus + 1}/${this.#state.count}`;
  }

  /** A slot that no console has, if there is one. */
  get freeSlot(): number | undefined {
    let slot = 0;
    while (this.#placeOf(slot) >= 0) slot++;
    return slot < MAX_CONSOLES ? slot : undefined;
  }

  /** Adds a console just after the focused one. Only the first takes the focus. */
  add(slot: number): void {
    const state = this.#state;
    const place = state.count === 0 ? 0 : state.focus + 1;
    this.#order.copyWithin(place + 1, place, state.count++);
    this.#order[place] = slot;
  }

  /** Takes a console out. If it had the focus, the one before it gets that. */
  remove(slot: number): void {
    const state = this.#state;
    const place = this.#placeOf(slot);
    if (place < 0) return;
    this.#order.copyWithin(place, place + 1, state.count--);
    if (place <= state.focus) this.turn(-1);
  }

  /** Moves the focus one place on or back. */
  turn(step: 1 | -1): void {
    const { count, focus } = this.#state;
    this.#state.focus = count === 0 ? 0 : (focus + step + count) % count;
  }

  #placeOf(slot: number): number {
    return this.#order.subarray(0, this.#state.count).indexOf(slot);
  }
}
