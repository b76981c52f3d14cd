/** Looks at every chip on a board, from any thread, and disturbs none. */
import { ataChannels } from "./ata/channel.ts";
import type { Board } from "./board.ts";
import { type Chip, type RegisterView, underLock } from "./chip.ts";
import { floppyChips } from "./floppy/controller.ts";
import { I8042 } from "./ps2/i8042.ts";
import { I8254 } from "./timer/i8254.ts";
import { Uart, UARTS } from "./uart/uart.ts";
import { VgaText } from "./vga/text.ts";

/** A chip at one moment. */
export interface ChipView {
  /** As traces call it. Chips of one kind differ in their first port. */
  name: string;
  port: number;
  registers: RegisterView[];
}

/** The board's own chips. One that a new driver brings along is not among them. */
export function allChips(board: Board): Chip[] {
  return [
    board.pic,
    new I8254(board),
    ...ataChannels(board),
    ...floppyChips(board),
    new I8042(board),
    new VgaText(board),
    ...UARTS.map((_, number) => new Uart(board, number)),
  ];
}

/** A chip's registers by name, with their bits decoded. */
export function inspectChip(chip: Chip): ChipView {
  const registers = underLock(chip, () => chip.inspect?.() ?? []);
  return { name: chip.constructor.name, port: chip.ports[0]!, registers };
}
