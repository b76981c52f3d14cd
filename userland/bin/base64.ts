/** `base64`, as RFC 4648 defines it: each six bits are a letter, and `=` fills a group of four. */
import { parseCount } from "../lib/format/quantities.ts";
import { Failure } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { bytesOf } from "../lib/streams/byte_text.ts";
import { NEWLINE, type Reader, withInput } from "../lib/streams/reader.ts";
import { stdout } from "../lib/streams/writer.ts";

const LETTERS = bytesOf("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/");
const [BITS, GROUP] = [6, 4];
const [PAD, RETURN] = [0x3d, 0x0d];

main(() => {
  const { options, operands: [path = "-"] } = parseArguments({
    summary: "Turn bytes into text that any mail can carry, or back",
    operands: "[FILE]",
    count: [0, 1],
    options: {
      decode: ["d", "turn the text back"],
      ignoreGarbage: ["i", "with -d, pass over what is not in the alphabet"],
      wrap: ["w=COLUMNS", "break lines at COLUMNS, not 76, or with 0 never"],
    },
  });
  const width = parseCount(options.wrap ?? "76", "width");
  withInput(path, (input) => {
    if (options.decode) decode(input, options.ignoreGarbage);
    else encode(input, width);
  });
});

function encode(input: Reader, width: number): void {
  let [held, count, letters, column, end] = [0, 0, 0, 0, 0];
  let text = new Uint8Array(2 * GROUP);
  const put = (letter: number) => {
    text[end++] = letter;
    letters = (letters + 1) % GROUP;
    if (width === 0 || ++column < width) return;
    text[end++] = NEWLINE;
    column = 0;
  };
  for (const chunk of input.chunks()) {
    if (text.length < (chunk.length + 2) * GROUP) text = new Uint8Array((chunk.length + 2) * GROUP);
    for (let at = 0; at < chunk.length; at++) {
      held = held << 8 | chunk[at]!;
      for (count += 8; count >= BITS;) put(LETTERS[held >> (count -= BITS) & LETTERS.length - 1]!);
    }
    stdout.writeRange(text, 0, end);
    end = 0;
  }
  if (count > 0) put(LETTERS[held << BITS - count & LETTERS.length - 1]!);
  while (letters > 0) put(PAD);
  if (column > 0) text[end++] = NEWLINE;
  stdout.writeRange(text, 0, end);
}

function decode(input: Reader, ignoreGarbage: boolean): void {
  const values = Int8Array.from({ length: 256 }, (_, byte) => LETTERS.indexOf(byte));
  const invalid = () => new Failure(`${input.name}: not valid base64`);
  let [held, count, letters, padded] = [0, 0, 0, false];
  for (const chunk of input.chunks()) {
    // The bytes take the place of their text, which is never shorter.
    let [at, end] = [0, 0];
    for (; at < chunk.length; at++) {
      const byte = chunk[at]!;
      if (values[byte]! >= 0 && !padded) {
        held = held << BITS | values[byte]!;
        if ((count += BITS) >= 8) chunk[end++] = held >> (count -= 8);
      } else if (byte === PAD && letters >= 2) [padded, count] = [letters < GROUP - 1, 0];
      else if (byte === NEWLINE || byte === RETURN) continue;
      else if (ignoreGarbage && byte !== PAD && values[byte]! < 0) continue;
      else break;
      letters = (letters + 1) % GROUP;
    }
    stdout.writeRange(chunk, 0, end);
    if (at < chunk.length) throw invalid();
  }
  if (letters > 0) throw invalid();
}
