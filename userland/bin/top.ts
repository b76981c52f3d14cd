/** `top`. `/proc/processes` has totals, so each frame shows the difference from the last reading. */
import { Clock } from "../../kernel/abi/syscalls.ts";
import { alignColumns } from "../lib/format/columns.ts";
import { Failure } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { readTable, type Row } from "../lib/processes/proc.ts";
import { main } from "../lib/program/program.ts";
import { sleep } from "../lib/processes/processes.ts";
import { parseCount } from "../lib/format/quantities.ts";
import { stdin } from "../lib/streams/reader.ts";
import * as sys from "../lib/sys.ts";
import { print, stdout } from "../lib/streams/writer.ts";
import {
  CSI,
  keyIsWaiting,
  readKey,
  type Size,
  terminalSize,
  withRawMode,
} from "../lib/terminal/terminal.ts";

const COUNTS = ["CALLS", "MESSAGES", "IRQS"] as const;
/** The first frame comes this soon, whatever the delay. */
const FIRST_DELAY_MS = 200;
const [REVERSE, PLAIN, HOME, ERASE_LINE, ERASE_REST] = ["7m", "0m", "H", "K", "J"].map((code) =>
  CSI + code
);
const [HIDE_CURSOR, SHOW_CURSOR] = [`${CSI}?25l`, `${CSI}?25h`];
const HEADINGS_LINE = 2;

interface Reading {
  ms: number;
  rows: Row<"processes">[];
}

main(() => {
  const { options } = parseArguments({
    summary: "Watch processes and servers at work",
    count: [0, 0],
    options: {
      batch: ["b", "print one frame after another, as is done in a pipe"],
      iterations: ["n=COUNT", "stop after COUNT frames"],
      delay: ["d=SECONDS", "wait this long between frames, not 1"],
    },
    notes: "The busiest come first. q quits.",
  });
  const frames = options.iterations === undefined
    ? Infinity
    : parseCount(options.iterations, "count");
  const delayMs = Number(options.delay ?? 1) * 1000;
  if (!(delayMs > 0 && delayMs < 2 ** 31)) throw new Failure(`invalid delay: '${options.delay}'`);

  /** `pause` gives false to stop. */
  const watch = (pause: (ms: number) => boolean | void, show: (lines: string[]) => void) => {
    let before = read();
    for (let done = 0; done < frames; done++) {
      if (pause(done === 0 ? Math.min(delayMs, FIRST_DELAY_MS) : delayMs) === false) return;
      show(frame(before, before = read()));
    }
  };
  const size = terminalSize(stdout.fd);
  if (options.batch || !size || !terminalSize(stdin.fd)) {
    return watch(sleep, (lines) => print(`${lines.join("\n")}\n`));
  }
  withRawMode(stdin.fd, () => {
    stdout.write(HIDE_CURSOR);
    try {
      watch(awaitKey, (lines) => draw(lines, size));
    } finally {
      stdout.write(SHOW_CURSOR);
    }
  });
});

function read(): Reading {
  return { ms: sys.clock(Clock.MONOTONIC), rows: readTable("processes") };
}

function frame(before: Reading, after: Reading): string[] {
  const seconds = (after.ms - before.ms) / 1000;
  const measured = after.rows.map((row) => {
    const old = before.rows.find(({ PID }) => PID === row.PID);
    const rates = COUNTS.map((count) => {
      return Math.round(Math.max(0, Number(row[count]) - Number(old?.[count] ?? 0)) / seconds);
    });
    return { row, rates, load: rates.reduce((sum, rate) => sum + rate) };
  }).sort((a, b) => b.load - a.load);
  const servers = after.rows.filter(({ COMMAND }) => /^\[\S+\]$/.test(COMMAND)).length;
  return [
    `up ${Math.floor(after.ms / 1000)} s, ${
      after.rows.length - servers
    } processes, ${servers} servers`,
    "",
    ...alignColumns([
      ["  PID", "STATE   ", ...COUNTS.map((count) => `  ${count}/s`), "COMMAND"],
      ...measured.map(({ row, rates }) => [row.PID, row.STATE, ...rates.map(String), row.COMMAND]),
    ], "><>>><"),
  ];
}

/** Waits for the time or for a key, and gives false if the key means "quit". */
function awaitKey(ms: number): boolean {
  if (!keyIsWaiting(stdin.fd, ms)) return true;
  return !["q", "Q", "Ctrl+C", "Escape", undefined].includes(readKey(stdin.fd));
}

/** The last row and column stay empty, so that nothing wraps or scrolls. */
function draw(lines: string[], { rows, columns }: Size): void {
  const shown = lines.slice(0, rows - 1).map((line, i) => {
    const text = [...i === 0 ? `${line}. Press q to quit.` : line].slice(0, columns - 1).join("");
    return `${
      i === HEADINGS_LINE ? REVERSE + text.padEnd(columns - 1) + PLAIN : text
    }${ERASE_LINE}\n`;
  });
  stdout.write(HOME + shown.join("") + ERASE_REST);
}
