import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { scancodesFor } from "../../../hw/host/terminal/keystrokes.ts";
import { TerminalKeys } from "../../../hw/host/terminal/terminal_keys.ts";
import { until } from "../../support/until.ts";

/** Alt, Shift, the arrow, and then each let go. */
const LEFT = "382ae04be0cbb8aa";
const RIGHT = "382ae04de0cdb8aa";

function listen() {
  const heard = [];
  const keys = new TerminalKeys({
    type: (text) => heard.push(scancodesFor(text).toHex()),
    powerOff: () => heard.push("off"),
  });
  return { keys, heard: () => heard.join("") };
}

Deno.test("TerminalKeys takes every spelling of a key, wherever a read ends", () => {
  const cases = [
    [["\x1b[1;4D", "\x1b[1;10D", "\x1b\x1b[d", "\x1b\x1b[1;2D", "\x1dp"], LEFT],
    [["\x1b[1;4C", "\x1b[1;10C", "\x1b\x1b[c", "\x1b\x1b[1;2C", "\x1dn", "\x1dN"], RIGHT],
    [["\x1b[H", "\x1bOH", "\x1b[1~", "\x1b[7~"], "e047e0c7"],
    [["\x1dq"], "off"],
    [["\x1d\x1d"], "1d1b9b9d"],
    [["\x1d\x1b[Aa", "\x1dña"], "1e9e"],
    [["ñ"], "3850d04bcb4fcfb8"],
  ];
  for (const [spellings, expected] of cases) {
    for (const bytes of spellings.map((spelling) => Buffer.from(spelling))) {
      for (let split = 0; split < bytes.length; split++) {
        const { keys, heard } = listen();
        keys.take(bytes.subarray(0, split));
        keys.take(bytes.subarray(split));
        assert.equal(heard(), expected, `${JSON.stringify(bytes.toString())} split at ${split}`);
      }
    }
  }
});

Deno.test("TerminalKeys types an ESC that nothing follows as the Esc key", async () => {
  const { keys, heard } = listen();
  keys.take(Uint8Array.of(0x1b));
  assert.equal(await until(heard), "0181");
});

Deno.test("TerminalKeys obeys nothing in a paste, wherever a read ends", () => {
  const bytes = Buffer.from("\x1b[200~a\x1dq\x03\x1b[1;4C\tñ\r\x1b[201~\x1du");
  const expected = scancodesFor("\x1b[200~aq[1;4C\tñ\r\x1b[201~\x1b[5;2~").toHex();
  for (let split = 0; split < bytes.length; split++) {
    const { keys, heard } = listen();
    keys.take(bytes.subarray(0, split));
    keys.take(bytes.subarray(split));
    assert.equal(heard(), expected, `split at ${split}`);
  }
});
