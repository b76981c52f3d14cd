/** xterm.js judges what escape sequences do to a console, and what the painter sends a terminal. */
import xterm from "@xterm/headless";
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Painter, XTERM_COLOURS } from "../../hw/host/terminal/painter.ts";
import { testConsole } from "../support/console.ts";
import { seeded } from "../support/random.ts";

/** The VGA's number for each of ANSI's colours. */
const VGA_OF_ANSI = [0, 4, 2, 6, 1, 5, 3, 7, 8, 12, 10, 14, 9, 13, 11, 15];

function judge(cols, rows) {
  const terminal = new xterm.Terminal({ cols, rows, scrollback: 0, allowProposedApi: true });
  const row = (y, describe) =>
    Array.from({ length: cols }, (_, x) => describe(terminal.buffer.active.getLine(y).getCell(x)));
  return {
    write: (text) => new Promise((resolve) => terminal.write(text, resolve)),
    rows: (describe) => Array.from({ length: rows }, (_, y) => row(y, describe).join("")),
    cursor() {
      const { cursorX, cursorY } = terminal.buffer.active;
      return { row: cursorY, column: Math.min(cursorX, cols - 1) };
    },
  };
}

/** A blank has no foreground that anybody could see. */
const spell = ({ character, foreground, background }) =>
  `${character}${character === " " ? "-" : foreground.toString(16)}${background.toString(16)}`;

function asVga(cell) {
  const ink = (cell.isFgDefault() ? 7 : VGA_OF_ANSI[cell.getFgColor()]) | (cell.isBold() ? 8 : 0);
  const paper = cell.isBgDefault() ? 0 : VGA_OF_ANSI[cell.getBgColor()];
  const [foreground, background] = cell.isInverse() ? [paper, ink] : [ink, paper];
  return spell({ character: cell.getChars() || " ", foreground, background });
}

function randomOutput({ next, pick }, { steps }) {
  const count = () => pick(["", 0, 1, 2, next(30), next(100)]);
  const colour = () => pick([0, 1, 7, 22, 27, 39, 49, pick([30, 40, 90, 100]) + next(8)]);
  const text = () => Array.from({ length: next(100) }, () => pick([..."abcXYZ ñ¿╬░"])).join("");
  const pieces = [
    text,
    text,
    () => pick(["\r", "\n", "\r\n", "\t", "\x1bD", "\x1bE", "\x1bM", "\x07", "\r-\b"]),
    () => `\x1b[${count()}${pick([..."ABCDEFGdX@P"])}`,
    // xterm.js fills some lines that scroll in with the default colours, where xterm uses the pen's.
    () => `\x1b[m\x1b[${count()}${pick([..."LMST"])}`,
    () => `\x1b[${count()};${count()}${pick([..."Hf"])}`,
    () => `\x1b[${pick(["", 1, 2])}${pick([..."JKKK"])}`,
    () => `\x1b[${colour()};${colour()}m`,
    () => pick(["\x1b[r", `\x1b[${next(12)};${12 + next(16)}r`]),
    () => pick(["\x1b]0;title\x07", "\x1b]2;title\x1b\\", "\x1b(B", "\x1b[?2004h", "\x1b[5\x18"]),
    () => `\x1b[G\x1b7\x1b[H\x1b[${colour()}m!\x1b8`,
    () => `\x1b[r\x1b[5;5H\x1b[m\x1b[?1049h${text()}\x1b[?1049l`,
  ];
  return Array.from({ length: steps }, () => pick(pieces)());
}

Deno.test("a console shows what xterm does, however the writes are split", async () => {
  for (let seed = 1; seed <= 25; seed++) {
    const [random, con, terminal] = [seeded(seed), testConsole(), judge(80, 25)];
    con.setMode(0);
    const output = randomOutput(random, { steps: 120 }).join("");
    const bytes = Buffer.from(output);
    for (let at = 0; at < bytes.length;) {
      at += con.write(bytes.subarray(at, at + 1 + random.next(9)));
    }
    await terminal.write(output);
    const ours = con.monitor.cells().map((row) => row.map(spell).join(""));
    assert.deepEqual(ours, terminal.rows(asVga), `seed ${seed}`);
    assert.deepEqual(con.monitor.cursor(), terminal.cursor(), `seed ${seed}`);
  }
});

Deno.test("a console gives the nearest of its glyphs and colours, and survives noise", () => {
  const con = testConsole();
  con.write(seeded(1).bytes(200_000));
  con.write("\x18\x1bc\x1b[38;5;196mÁ\x1b[38;2;0;160;0;48;5;21m“日\x1b[?25l");
  con.write([0xff, 0xc3, 0x41]);
  assert.equal(con.monitor.cells()[0].slice(0, 6).map(spell).join(" "), 'A40 "21 ■21 ■21 ■21 A21');
  assert.equal(con.monitor.cursor(), undefined);
});

Deno.test("Painter keeps a terminal of any size equal to the screen round the cursor", async () => {
  for (const [columns, rows] of [[80, 25], [120, 40], [33, 7], [1, 1]]) {
    const [con, terminal] = [testConsole(), judge(columns, rows)];
    const painter = new Painter({ columns, rows });
    for (const piece of randomOutput(seeded(columns), { steps: 60 })) {
      con.write(piece);
      await terminal.write(painter.paint(con.monitor.frame()));
      const top = con.monitor.cursor().row - terminal.cursor().row;
      const left = con.monitor.cursor().column - terminal.cursor().column;
      const expected = con.monitor.cells().slice(top, top + rows)
        .map((row) => row.slice(left, left + columns).map(spell).join(""));
      const shown = terminal.rows((cell) =>
        cell.isBgDefault() ? "" : spell({
          character: cell.getChars(),
          foreground: XTERM_COLOURS.indexOf(cell.getFgColor()),
          background: XTERM_COLOURS.indexOf(cell.getBgColor()),
        })
      );
      assert.deepEqual(shown.slice(0, 25), expected);
    }
  }
});

Deno.test("Painter sends only what has changed", () => {
  const [con, painter] = [testConsole(), new Painter({ columns: 80, rows: 26 })];
  const paint = (text) => (con.write(text), painter.paint(con.monitor.frame()));
  paint("a");
  assert.deepEqual([paint("b"), paint(""), paint("\rab")], ["b", "", ""]);
});
