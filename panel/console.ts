/** The page's screen and keyboard: the same VGA and 8042 that a terminal is plugged into. */
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import { COLUMNS, decodeCell, pause, type RunningMachine } from "../machine/probe/probe.ts";
import type { Pages } from "./pages.ts";
import type { Run, Screen } from "./protocol.ts";

/** After a frame, the next waits this long, so a flood of output costs few of them. */
const FRAME_MS = 15;
/** How many characters may wait for a keyboard that is not being read. */
const MAX_UNTYPED = 256 * 1024;

/** Sends each change of the screen to the pages, and takes their keys. */
export class Console {
  #untyped = 0;

  constructor(private readonly machine: RunningMachine, pages: Pages) {
    this.#follow(pages);
  }

  screen(): Screen {
    const { cells, cursor, caption = [] } = this.machine.monitor.frame();
    const rows: Run[][] = [];
    for (const [at, cell] of cells.entries()) {
      const { character, foreground, background } = decodeCell(cell);
      if (at % COLUMNS === 0) rows.push([]);
      const last = rows.at(-1)!.at(-1);
      if (last?.[1] === foreground && last[2] === background) last[0] += character;
      else rows.at(-1)!.push([character, foreground, background]);
    }
    const rim = Array.from(caption, (cell) => decodeCell(cell).character).join("");
    const [, number, count] = /(\d\d?)\/(\d\d?)/.exec(rim) ?? [];
    return {
      rows,
      cursor: cursor === undefined
        ? undefined
        : { row: Math.floor(cursor / COLUMNS), column: cursor % COLUMNS },
      console: count ? { number: Number(number), count: Number(count) } : undefined,
    };
  }

  /** Does not wait for the keys to be taken, since the machine may be paused. */
  type(keys: string): void {
    if (this.#untyped + keys.length > MAX_UNTYPED) {
      throw new SystemError(Errno.EBUSY, "Cannot type any more: the machine is not taking keys");
    }
    this.#untyped += keys.length;
    this.machine.type(keys).then(() => this.#untyped -= keys.length);
  }

  async #follow(pages: Pages): Promise<void> {
    for (let sent = "";;) {
      const changed = this.machine.monitor.changed();
      const screen = pages.count > 0 ? this.screen() : undefined;
      // A page that comes gets the screen as it is then, which need not be the one last sent.
      const [before, now] = [sent, sent = JSON.stringify(screen ?? "")];
      if (screen && now !== before) {
        pages.send({ screen });
        await pause(FRAME_MS);
      }
      await changed;
    }
  }
}
