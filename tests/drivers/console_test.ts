import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { ConsoleDriver } from "../../drivers/con/driver.ts";
import { MAX_CONSOLES } from "../../drivers/con/ring.ts";
import { INPUT_CAPACITY } from "../../drivers/lib/discipline.ts";
import { scancodesFor } from "../../hw/host/terminal/keystrokes.ts";
import { Monitor } from "../../hw/host/terminal/monitor.ts";
import { I8042 } from "../../hw/ps2/i8042.ts";
import { WOULD_BLOCK } from "../../kernel/abi/char_server.ts";
import { CP437 } from "../../kernel/abi/data/cp437.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { SEQUENCES, withModifiers } from "../../kernel/abi/data/scancodes.ts";
import { Ready, Signal, Terminal } from "../../kernel/abi/syscalls.ts";
import { consoleHardware, testConsole } from "../support/console.ts";
import { until } from "../support/until.ts";

const [NEXT, PREVIOUS] = ["\x1b[1;4C", "\x1b[1;4D"];

Deno.test("a console fills 80×25 and scrolls at the last line [R3]", () => {
  const con = testConsole();
  const rows = Array.from({ length: 30 }, (_, row) => String(row).padEnd(80, "."));
  con.write(rows.join(""));
  assert.deepEqual(con.monitor.lines(), rows.slice(5));
  con.write("\n");
  assert.deepEqual(con.monitor.lines(), [...rows.slice(6), ""]);
  assert.deepEqual(con.monitor.cursor(), { row: 24, column: 0 });
});

Deno.test("each open makes a new console, up to the limit, and reuse leaves no trace [R4]", () => {
  const con = testConsole();
  const handles = Array.from({ length: MAX_CONSOLES - 1 }, () => con.driver.open(0));
  assert.equal(new Set([con.first, ...handles]).size, MAX_CONSOLES);
  assert.equal(con.driver.open(0), -Errno.ENFILE);
  con.write("secret\x1b[3");
  con.type("secret\r");
  for (const handle of [con.first, ...handles]) con.driver.flush(handle);
  const fresh = con.driver.open(0);
  con.write("fresh", fresh);
  assert.equal(con.read(fresh), WOULD_BLOCK);
  assert.equal(con.monitor.lines().join(""), "fresh");
});

Deno.test("keys go to the focused console, and the focus goes round the ring [R5, R6]", () => {
  const con = testConsole();
  const [a, c, b] = [con.first, con.driver.open(0), con.driver.open(0)];
  for (const [name, handle] of Object.entries({ a, b, c })) con.write(name, handle);
  const after = (keys) => (con.type(keys), con.monitor.lines()[0][0]);
  assert.equal(["", NEXT, NEXT, NEXT, PREVIOUS, PREVIOUS].map(after).join(""), "abcacb");
  con.type(`to b\r${NEXT}to c\r`);
  assert.deepEqual([a, b, c].map((one) => con.read(one)), [WOULD_BLOCK, "to b\n", "to c\n"]);
  con.driver.flush(a);
  assert.equal(["", NEXT, NEXT].map(after).join(""), "cbc");
  con.driver.flush(c);
  assert.equal(["", NEXT].map(after).join(""), "bb");
});

Deno.test("with no console the art shows in colour, and Enter ends a read of /splash [R7]", () => {
  const con = testConsole();
  const splash = con.driver.open(1);
  con.type("\r");
  con.driver.flush(con.first);
  assert.match(con.monitor.lines().join("\n"), /hornero[^]*Press Enter/);
  assert.ok(new Set(con.monitor.cells().flat().map((cell) => cell.foreground)).size >= 8);
  assert.equal(con.monitor.cursor(), undefined);
  con.type("x");
  assert.equal(con.read(splash), WOULD_BLOCK);
  con.type("\rahead\r");
  assert.deepEqual([con.read(splash), con.read(splash)], ["\n", WOULD_BLOCK]);
  const next = con.driver.open(0);
  assert.equal(con.monitor.lines().join(""), "");
  assert.equal(con.read(next), "ahead\n");
});

Deno.test("line mode edits, echoes, and ends input at Ctrl+D [R6]", () => {
  const con = testConsole();
  con.type(`${"x".repeat(80)}\x15one twoo\x7f añ\x7f\t\x01\x7f\x7f bad \x17ok`);
  assert.equal(con.driver.poll(con.first), Ready.WRITE);
  con.type("\rpart\x04\x04");
  assert.equal(con.read(con.first, 4), "one ");
  assert.deepEqual([con.read(), con.read(), con.read()], ["two a ok\n", "part", ""]);
  assert.equal(con.read(), WOULD_BLOCK);
  assert.deepEqual(con.monitor.lines().slice(0, 2), ["one two a ok", "part"]);
});

Deno.test("what is typed ahead means what the mode says when it is read", () => {
  const con = testConsole();
  con.type("ab\x7f\rcd\x7f\r\x04e\x04");
  con.setMode(0);
  assert.equal(con.read(con.first, 4), "ab\x7f\r");
  con.setMode(Terminal.COOKED);
  assert.deepEqual([con.read(), con.read()], ["c\n", ""]);
  con.setMode(Terminal.TEXT);
  assert.equal(con.read(), "e\x04");
  assert.equal(con.setMode(16), -Errno.EINVAL);
});

Deno.test("Ctrl+C drops pending input and is taken once, or is a byte without SIGNALS", () => {
  const con = testConsole();
  con.type("lost\rlost\x03kept\r");
  const signals = () => [0, 1].map(() => con.driver.takeSignal(con.first));
  assert.deepEqual([...signals(), con.read()], [Signal.INTERRUPT, WOULD_BLOCK, "kept\n"]);
  con.setMode(Terminal.TEXT);
  con.type("\x03");
  assert.deepEqual([...signals(), con.read()], [WOULD_BLOCK, WOULD_BLOCK, "\x03"]);
});

Deno.test("every character and key that the host types reads back as xterm spells it", () => {
  const con = testConsole();
  con.setMode(0);
  const ascii = String.fromCharCode(...Array(128).keys()).replace("\n", "");
  const keys = [...SEQUENCES.values()].flatMap((sequence) =>
    [0, 1, 2, 4, 5, 7].map((modifiers) => `\x1b${withModifiers(sequence, modifiers)}`)
  );
  const text = `${ascii}${CP437}Á€日本😀${keys.join("")}\x1b[Z\x1bb\x1b[99~\x1b`;
  con.type(text);
  assert.equal(con.read(), text);
});

Deno.test("Shift, Caps Lock, Ctrl, Alt, Num Lock and Pause act as on a PC [R5]", () => {
  const con = testConsole();
  con.setMode(0);
  const typedBy = (codes) => (con.press(Buffer.from(codes.replaceAll(" ", ""), "hex")), con.read());
  assert.equal(typedBy("2a 36 aa 1e 9e 02 82 b6 1e 9e"), "A!a");
  assert.equal(typedBy("3a ba 1e 02 2a 1e aa 3a ba 1e"), "A1aa");
  assert.equal(typedBy("e0 1d 1e e0 9d 38 30 b8 e0 1c"), "\x01\x1bb\r");
  assert.equal(typedBy("48 45 c5 48 45 c5 e1 1d 45 e1 9d c5 48 e0 2a 1e"), "8\x1b[A8a");
});

Deno.test("a paste larger than the console holds waits in the keyboard, and loses no key", () => {
  const con = testConsole();
  const paste = "Ñandú, 12345; the END".repeat(5000);
  let [codes, read] = [scancodesFor(`${paste}\r`), ""];
  assert.ok(paste.length > INPUT_CAPACITY);
  const chunks = [];
  while (!read.endsWith("\n")) {
    codes = codes.subarray(codes.length - con.press(codes));
    const into = Buffer.alloc(8192);
    for (let count; (count = con.driver.read(con.first, into)) > 0;) {
      chunks.push(Buffer.from(into.subarray(0, count)));
    }
    con.driver.idle();
    read = Buffer.concat(chunks).toString();
  }
  assert.equal(read, `${paste}\n`);
});

Deno.test("Ctrl+C gets through behind a paste that nobody reads", async () => {
  const con = testConsole();
  con.type(`${"x".repeat(INPUT_CAPACITY + 100)}\x03`);
  await until(() => (con.driver.idle(), con.driver.takeSignal(con.first) === Signal.INTERRUPT));
  con.type("ok\r");
  assert.equal(con.read(), "ok\n");
});

Deno.test("ConsoleDriver loses and doubles nothing, whichever access stops it", () => {
  const keys = scancodesFor(`Añ\x1b[1;5C\r${NEXT}b\r${PREVIOUS}`);
  for (let stopAt = 1, stopped = true; stopped; stopAt++) {
    let hardware = consoleHardware();
    let [driver, accesses] = [undefined, 0];
    stopped = false;
    hardware.server.checkGeneration = () => {
      if (++accesses >= stopAt) throw (stopped = true, new RangeError("stopped"));
    };
    /** Sends a request again to a new driver, as the kernel does. */
    const ask = (request) => {
      try {
        return request(driver ??= new ConsoleDriver(hardware));
      } catch (error) {
        assert.equal(error.message, "stopped");
        hardware = hardware.successor();
        return request(driver = new ConsoleDriver(hardware));
      }
    };
    const handles = [ask((con) => con.open(0)), ask((con) => con.open(0))];
    for (const byte of Buffer.from("\x1b[31m¿")) {
      ask((con) => con.write(handles[0], Uint8Array.of(byte)));
    }
    new I8042(hardware.board).press(keys);
    ask((con) => con.interrupt());
    const into = Buffer.alloc(64);
    const lines = handles.map((one) => into.toString("utf8", 0, ask((con) => con.read(one, into))));
    ask((con) => con.idle());
    const monitor = new Monitor(hardware.board);
    assert.deepEqual(
      [handles, lines, monitor.lines()[0], monitor.cells()[0][0].foreground],
      [[0, 1], ["Añ\x1b[1;5C\n", "b\n"], "¿Añ^[[1;5C", 4],
      `stopped at access ${stopAt}`,
    );
  }
});

const [PAGE_BACK, PAGE_ON] = ["\x1b[5;2~", "\x1b[6;2~"];
const captionOf = (con) => String.fromCharCode(...con.monitor.frame().caption).replace(/\0+$/, "");

Deno.test("Shift+PageUp looks back, holds its place under output, and any key returns", () => {
  const con = testConsole();
  const numbers = (from, count) => Array.from({ length: count }, (_, at) => String(from + at));
  con.write(numbers(0, 1100).join("\n"));
  con.type(PAGE_BACK);
  assert.deepEqual(con.monitor.lines(), numbers(1051, 25));
  assert.equal(con.monitor.cursor(), undefined);
  con.write("\n1100\n1101");
  assert.deepEqual(con.monitor.lines(), numbers(1051, 25));
  assert.equal(captionOf(con), "Console 1/1, 26 up");
  con.type(PAGE_BACK.repeat(50) + PAGE_ON);
  assert.deepEqual(con.monitor.lines(), numbers(101, 25));
  con.type("x\r");
  assert.deepEqual([con.monitor.lines()[0], con.read()], ["1077", "x\n"]);
  con.write("\x1b[3J");
  con.type(PAGE_BACK);
  assert.equal(captionOf(con), "Console 1/1");
});

Deno.test("the caption names the focused console, outside the 80×25 cells", () => {
  const con = testConsole();
  const others = [con.driver.open(0), con.driver.open(0)];
  const after = (keys) => (con.type(keys), captionOf(con));
  assert.deepEqual([NEXT, NEXT, NEXT].map(after), ["Console 2/3", "Console 3/3", "Console 1/3"]);
  assert.equal(con.monitor.lines().join(""), "");
  for (const handle of [con.first, ...others]) con.driver.flush(handle);
  assert.equal(after(""), "");
});

Deno.test("a paste is marked only for a program that has asked", () => {
  const con = testConsole();
  const paste = "\x1b[200~text\x1b[201~";
  const read = () => (con.type(`${paste}\r`), con.read());
  assert.equal(read(), "text\n");
  con.write("\x1b[?2004h");
  assert.equal(read(), `${paste}\n`);
});
