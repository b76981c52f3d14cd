/** The chips that each of a student's drivers can reach, and what it last did to them. */
import { ataChannels } from "../../hw/ata/channel.ts";
import type { Board } from "../../hw/board.ts";
import type { Chip } from "../../hw/chip.ts";
import { floppyChips } from "../../hw/floppy/controller.ts";
import { I8042 } from "../../hw/ps2/i8042.ts";
import { describeAccess, Recorder } from "../../hw/recorder.ts";
import { Uart, UARTS } from "../../hw/uart/uart.ts";
import { VgaText } from "../../hw/vga/text.ts";

export const CHIPS: Record<string, (board: Board) => Chip[]> = {
  con: (board) => [new I8042(board), new VgaText(board)],
  serial: (board) => UARTS.map((_, number) => new Uart(board, number)),
  fdd: floppyChips,
  hdd: ataChannels,
};

/** The record has the ports that no chip claims under this name. */
const UNCLAIMED = "Object";

/** A driver's last port accesses, oldest first, a line each. */
export function lastAccesses(board: Board, driver: string): string[] {
  const names = new Set(CHIPS[driver]?.(board).map((chip) => chip.constructor.name));
  return new Recorder(board).lastAccesses(...names, UNCLAIMED).map(describeAccess);
}

/** What a driver that is stuck in a loop is doing, for a `LoopGuard`. */
export function polling(board: Board, driver: string): string {
  const last = lastAccesses(board, driver).at(-1);
  return last ? `while polling: ${last.replace(/ +/g, " ")}` : "while waiting for an interrupt";
}
