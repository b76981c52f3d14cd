/** The size of the terminal on a serial line, picked out of its input. See `window_size.ts`. */
import { layout, raw, u8 } from "../../kernel/abi/data/layout.ts";
import { MARK, WindowSize } from "../../kernel/abi/window_size.ts";
import { packSize } from "../lib/discipline.ts";

/** A terminal that has not told its size is taken to be a VT100. */
const DEFAULT_ROWS = 24;
const DEFAULT_COLUMNS = 80;

const State = layout(1 + 2 * WindowSize.size, {
  /** How many bytes of a size have come, counting its mark. */
  seen: u8(0),
  coming: raw(1, WindowSize.size),
  told: raw(1 + WindowSize.size, WindowSize.size),
});

/** A view of a terminal's size in kept memory. */
export class Window {
  readonly #memory: Uint8Array;
  readonly #state;

  constructor(keep: (size: number) => Uint8Array) {
    this.#memory = keep(State.size);
    this.#state = State.at(this.#memory);
  }

  /** As `Control.GET_SIZE` gives it. */
  get size(): number {
    const { rows, columns } = WindowSize.at(this.#state.told);
    return packSize(rows || DEFAULT_ROWS, columns || DEFAULT_COLUMNS);
  }

  /** Whether the terminal shows what is typed by itself. */
  get ownEcho(): boolean {
    return WindowSize.at(this.#state.told).ownEcho !== 0;
  }

  /** Looks at the next byte from the terminal, and says whether it is data. */
  passes(byte: number): boolean {
    const state = this.#state;
    if (state.seen <= 1 && byte === MARK) return (state.seen ^= 1) === 0;
    if (state.seen === 0) return true;
    state.coming[state.seen - 1] = byte;
    if (state.seen++ === WindowSize.size) Object.assign(state, { seen: 0, told: state.coming });
    return false;
  }

  reset(): void {
    this.#memory.fill(0);
  }
}
