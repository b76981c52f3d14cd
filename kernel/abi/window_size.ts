/**
 * How a terminal's size travels down a serial cable, which has no wire for it.
 *
 * It goes among the data, and only on a cable that says it has a terminal on it. There, `MARK` twice
 * is one data byte of that value. `MARK` and anything else starts a `WindowSize`.
 */
import { layout, u16, u8 } from "./data/layout.ts";

export const MARK = 0xff;

/** What follows a `MARK`. `rows` is less than that, and a size that is not known is 0. */
export const WindowSize = layout(4, {
  rows: u8(0),
  columns: u16(1),
  /** 1 while the terminal shows what is typed by itself. */
  ownEcho: u8(3),
});
