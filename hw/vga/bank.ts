/** A row of VGA registers that share two ports: one chooses a register, and the other reaches it. */
import type { Board } from "../board.ts";
import { FLOATING } from "../chip.ts";

/** One thread's view of a bank. The adapter's lock guards it. */
export class Bank {
  readonly registers: Uint8Array;
  readonly #index: Uint8Array;
  readonly #first: Uint8Array;

  /** `first` has each register's value at power-on, in hexadecimal. */
  constructor(board: Board, name: string, first: string) {
    this.#first = Uint8Array.fromHex(first);
    this.registers = board.regions.bytes(`vga ${name}`, this.#first.length);
    this.#index = board.regions.bytes(`vga ${name} index`, 1);
  }

  get index(): number {
    return this.#index[0]!;
  }

  set index(index: number) {
    this.#index[0] = index;
  }

  get value(): number {
    return this.registers[this.index] ?? FLOATING;
  }

  set value(value: number) {
    this.registers[this.index] = value;
  }

  powerOn(): void {
    this.registers.set(this.#first);
  }
}
