import assert from "node:assert/strict";
import * as fc from "fast-check";
import { decodeText, encodeText, printable, textSize } from "../../../kernel/abi/text.ts";

const SEEDED = { seed: 11, numRuns: 500 };

Deno.test("encodeText() and decodeText() agree with the platform's on valid text", () => {
  fc.assert(
    fc.property(fc.string({ unit: "binary" }), (text) => {
      const bytes = new TextEncoder().encode(text);
      assert.deepEqual([encodeText(text), textSize(text), decodeText(bytes)], [
        bytes,
        bytes.length,
        text,
      ]);
    }),
    SEEDED,
  );
});

Deno.test("decodeText() loses no byte, valid or not", () => {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0xc0, 0xe0, 0xed, 0xa0, 0xf4, 0x90, 0x80));
  fc.assert(
    fc.property(fc.array(byte), (list) => {
      assert.deepEqual([...encodeText(decodeText(Uint8Array.from(list)))], list);
    }),
    SEEDED,
  );
});

Deno.test("printable() leaves no control character or raw byte", () => {
  assert.equal(printable("a\x1b[2J\n\x9b\udcffñ😀"), "a\\x1b[2J\\x0a\\x9b\\xffñ😀");
});
