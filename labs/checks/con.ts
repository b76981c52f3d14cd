/** The checks of `con.ts`. What counts is the picture that goes down the monitor's cable. */
import { scancodesFor } from "../../hw/host/terminal/keystrokes.ts";
import { COLUMNS, ROWS } from "../../hw/vga/text.ts";
import { type Console, decodeText, encodeText, type Screen, WOULD_BLOCK } from "../api.ts";
import { Bench, type Remote } from "../bench/bench.ts";
import { buffer, type Checks, expect, fail, Failure, type Trial } from "./trial.ts";

const CELLS = COLUMNS * ROWS;
const KEYBOARD_IRQ = 1;
const Keyboard = { DATA: 0x60, COMMAND: 0x64, READ_CONFIGURATION: 0x20, INTERRUPT_AND_SET_1: 0x41 };
const [GREY, GREEN] = [0x0700, 0x0200];
const BLANK = GREY | " ".charCodeAt(0);
const [NEXT, PREVIOUS] = ["\x1b[1;4C", "\x1b[1;4D"];
const PATIENCE_MS = 2000;
/** What a picture has at the least. */
const ART = { CELLS: 40, COLOURS: 2, ROWS: 3 };

export const checks: Checks = {
  async 3(trial) {
    const { random } = trial;
    const bench = await Bench.forDriver(trial);
    if (!(await bench.hands("enabled")).includes(KEYBOARD_IRQ)) {
      throw new Failure("did not enable the keyboard's interrupt, IRQ 1");
    }
    await bench.hands("outb", Keyboard.COMMAND, Keyboard.READ_CONFIGURATION);
    const bits = await bench.hands("inb", Keyboard.DATA) & Keyboard.INTERRUPT_AND_SET_1;
    expect(
      "left wrong bits 0 and 6 in the 8042's configuration",
      bits,
      Keyboard.INTERRUPT_AND_SET_1,
    );

    const [a, b, long] = [random.word(5), random.word(3), random.word(COLUMNS + 7)];
    const lines = Array.from({ length: ROWS + 3 }, () => random.word(random.between(1, 30)));
    const full = random.word(CELLS);
    const cases: [text: string, rows: string[], cursor: number][] = [
      [`${a}\n${b}`, [a, b], COLUMNS + 3],
      [`${a}\r${b}`, [b + a.slice(3)], 3],
      [`\b${a}\b\b${b}\b`, [a.slice(0, 3) + b], 5],
      [`${a}\t${b}`, [`${a}   ${b}`], 11],
      [long, rowsOf(long), COLUMNS + 7],
      [`${lines.join("\n")}\n`, lines.slice(1 - ROWS), CELLS - COLUMNS],
      [full, rowsOf(full).slice(1), CELLS - COLUMNS],
    ];
    for (const [text, rows, cursor] of cases) {
      const screen = await bench.keep("screen", screenOf("", GREY));
      await put(bench, screen, text);
      const cells = await bench.get(screen, "cells") as Uint16Array;
      const got = { cells, cursor: await bench.get(screen, "cursor") as number };
      expectPicture("left the wrong screen", got, rows, cursor);
    }
    const text = random.word(random.between(CELLS - COLUMNS, CELLS - 1));
    await bench.call("con_show", await bench.keep("screen", screenOf(text, GREEN)));
    await expectMonitor(bench, "showed the wrong picture", text);
    expect("showed the wrong colours", (await bench.hands("frame")).cells[0]! & ~0xff, GREEN);
  },

  async 4(trial) {
    const bench = await Bench.forDriver(trial);
    await bench.call("con_show", await bench.keep("rubbish", screenOf(trial.random.word(), GREY)));
    const first = await bench.open("first", "con_open");
    await expectMonitor(bench, "did not show the new console, which is the only one", "");
    const text = await mark(trial, bench, first);
    await bench.on(first, "input.push", 1);
    await bench.call("con_show", await bench.field(first, "screen"));
    const second = await bench.open("second", "con_open");
    const screen = await bench.get(second, "screen") as Screen;
    expectPicture("gave a console whose screen is not new and blank", screen, [], 0);
    expect("gave a console whose input is not new and empty", await bench.get(second, "input"), []);
    await expectMonitor(bench, "took the focus from the first console", text);
  },

  async 5(trial) {
    const { random } = trial;
    const bench = await Bench.forDriver(trial);
    await type(trial, bench, "a");
    const ring: Remote[] = [];
    const marks: string[] = [];
    for (const name of ["first", "second", "third"]) {
      ring.push(await bench.open(name, "con_open"));
      marks.push(await mark(trial, bench, ring.at(-1)!));
    }
    const expectTyped = async (focused: number, keys: string | number[], text = keys) => {
      await type(trial, bench, keys);
      for (const [index, con] of ring.entries()) {
        const input = Uint8Array.from(await bench.get(con, "input") as Console["input"]);
        const expected = index === focused ? text : "";
        expect(`left the wrong input in the ${con.name} console`, decodeText(input), expected);
        await bench.quietly(con, "input.splice", 0);
      }
    };
    await expectTyped(0, `${random.word()} 19;/\r`);
    await expectTyped(0, `${random.word(3).toUpperCase()}${random.word(3)}!?-`);
    await expectTyped(0, `\x03${random.word(3)}`);
    // The right Shift, with both Shifts down and one let go, and then the right Ctrl.
    await expectTyped(0, [0x36, 0x2a, 0xaa, 0x1e, 0x9e, 0xb6, 0x1e, 0x9e], "Aa");
    await expectTyped(0, [0xe0, 0x1d, 0x20, 0xa0, 0xe0, 0x9d, 0x20, 0xa0], "\x04d");
    // An arrow alone, with Shift and with Alt, and F1.
    await expectTyped(0, "\x1b[C\x1b[1;2C\x1b[1;3C\x1b[1;3C\x1bOPx", "x");
    const turns = [[NEXT, 1], [NEXT, 2], [NEXT, 0], [PREVIOUS, 2], [PREVIOUS, 1]] as const;
    for (const [keys, focused] of turns) {
      await type(trial, bench, keys);
      await expectMonitor(
        bench,
        `did not show the ${ring[focused]!.name} console`,
        marks[focused]!,
      );
      await expectTyped(focused, random.word(2));
    }
  },

  async 6(trial) {
    const { random } = trial;
    const bench = await Bench.forDriver(trial);
    const ring: Remote[] = [];
    for (const name of ["first", "second", "third"]) ring.push(await bench.open(name, "con_open"));
    const [first, second, third] = ring as [Remote, Remote, Remote];
    const typed = random.word(11);
    await bench.on(first, "input.push", ...encodeText(typed));
    for (const expected of [typed.slice(0, 8), typed.slice(8)]) {
      const into = buffer(8);
      expect("returned the wrong count", await bench.on(first, "read", into), expected.length);
      expect("gave the wrong bytes", decodeText(into, 0, expected.length), expected);
    }
    expect("is wrong with no input", await bench.on(first, "read", buffer(8)), WOULD_BLOCK);

    const texts = ring.map(() => random.word(random.between(5, 30)));
    for (const [index, con] of ring.entries()) {
      const count = await bench.on(con, "write", buffer(encodeText(texts[index]!)));
      expect("returned the wrong count", count, texts[index]!.length);
      await expectMonitor(bench, "left other than the focused console on the monitor", texts[0]!);
    }
    expect("failed", await bench.on(second, "flush"), 0);
    await expectMonitor(bench, "moved the focus, which that console did not have", texts[0]!);
    await bench.on(first, "flush");
    await expectMonitor(bench, "did not give the focus to the console that is left", texts[2]!);
    await bench.on(third, "flush");
    await bench.open("fourth", "con_open");
    await expectMonitor(bench, "did not get the focus, after all others were flushed", "");
    if (!trial.qemu) await checkInMachine(trial);
  },

  async 7(trial) {
    const bench = await Bench.forDriver(trial);
    await bench.call("con_art");
    const { cells } = await bench.hands("frame");
    const drawn = [...cells.keys()].filter((at) => characterOf(cells[at]!) !== " ");
    const colours = new Set(drawn.map((at) => cells[at]! >> 8)).size;
    const rows = new Set(drawn.map((at) => Math.floor(at / COLUMNS))).size;
    if (drawn.length >= ART.CELLS && colours >= ART.COLOURS && rows >= ART.ROWS) return;
    fail(
      "showed too little",
      `${drawn.length} characters on ${rows} rows, in ${colours} colours`,
      `at least ${ART.CELLS} characters on ${ART.ROWS} rows, in ${ART.COLOURS} colours`,
    );
  },
};

function screenOf(text: string, colour: number): Screen {
  const cells = new Uint16Array(CELLS).fill(BLANK);
  cells.set(Array.from(encodeText(text), (byte) => colour | byte));
  return { cells, cursor: text.length };
}

function rowsOf(text: string): string[] {
  return text.match(new RegExp(`.{1,${COLUMNS}}`, "gs")) ?? [];
}

/** What is black on black, or NUL, cannot be seen. */
function characterOf(cell: number): string {
  return cell >> 8 === 0 ? " " : String.fromCharCode(cell & 0xff).replace("\0", " ");
}

function put(bench: Bench, screen: Remote, text: string): Promise<unknown> {
  const shown = text.length < 20 ? JSON.stringify(text) : `${text.length} bytes of text`;
  const calls = Array.from(encodeText(text), (byte) => [screen, byte]);
  return bench.each("con_put", calls, `con_put(${screen.name}, byte), for each of ${shown},`);
}

/** Puts a word on a console's screen, by which the monitor will show which it is. */
async function mark({ random }: Trial, bench: Bench, con: Remote): Promise<string> {
  const text = `${con.name} ${random.word()}`;
  await put(bench, await bench.field(con, "screen"), text);
  return text;
}

/** Each scancode comes with an interrupt of its own, as it does from a typist. */
async function type(trial: Trial, bench: Bench, keys: string | number[]): Promise<void> {
  const codes = typeof keys === "string" ? scancodesFor(keys) : Uint8Array.from(keys);
  const names = { [NEXT]: "Alt+Shift+→", [PREVIOUS]: "Alt+Shift+←" };
  const typed = typeof keys === "string" ? `${names[keys] ?? JSON.stringify(keys)}: ` : "";
  const text = `con_interrupt(), for each scancode of ${typed}${
    codes.toHex().replace(/..\B/g, "$& ")
  },`;
  for (const code of codes) {
    await bench.hands("press", code);
    if (!await bench.hands("interrupted", KEYBOARD_IRQ, trial.qemu ? PATIENCE_MS : 0)) {
      throw new Failure("left the keyboard unable to interrupt: each byte must be read from 0x60");
    }
    await bench.each("con_interrupt", [[]], text);
  }
}

async function expectMonitor(bench: Bench, what: string, text: string): Promise<void> {
  const { cells, cursor = -1 } = await bench.hands("frame");
  expectPicture(what, { cells, cursor }, rowsOf(text), text.length);
}

function expectPicture(what: string, screen: Screen, rows: string[], cursor: number): void {
  expect(`${what}: it has the wrong number of cells`, screen?.cells?.length, CELLS);
  rowsOf(Array.from(screen.cells, characterOf).join("")).forEach((row, index) => {
    expect(`${what}: see row ${index}`, row.trimEnd(), rows[index] ?? "");
  });
  expect(`${what}: see the cursor`, screen.cursor, cursor);
}

async function checkInMachine(trial: Trial): Promise<void> {
  const { TestMachine } = await import("./machine.ts");
  const text = trial.random.word(20);
  const files = { "/etc/inittab": "once console\n", "/text": text };
  const machine = await TestMachine.start(trial, { files, options: { init: true } });
  await machine.until("the shell's prompt", () => machine.machine.screen().includes("$"));
  await machine.type("cat /disk/text", text);
}
