/** `tac`. Each input is held whole. */
import { Pattern } from "../lib/patterns/regexp.ts";
import { Failure } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { byteText, toByteText, writeByteText } from "../lib/streams/byte_text.ts";
import { eachInput } from "../lib/streams/inputs.ts";
import { stdout } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Print the lines of files, the last first",
    operands: "[FILE]...",
    options: {
      separator: ["s=TEXT", "lines end with this, not a newline"],
      regex: ["r", "TEXT is a regular expression"],
      before: ["b", "TEXT starts a line, and does not end it"],
    },
  });
  const separator = toByteText(options.separator ?? "\n");
  if (separator === "" && options.regex) throw new Failure("the separator is empty");
  const pattern = options.regex ? new Pattern(separator, { syntax: "emacs" }) : undefined;
  eachInput(operands, (input) => {
    const text = byteText(input.readAll());
    let printed = text.length;
    const found = pattern ? matchesIn(text, pattern) : placesIn(text, separator || "\0");
    for (const [start, end] of found) {
      const cut = options.before ? start : end;
      writeByteText(stdout, text.slice(cut, printed));
      printed = cut;
    }
    writeByteText(stdout, text.slice(0, printed));
  });
});

/** Where each separator starts and ends, from the last. */
function* placesIn(text: string, separator: string): Generator<[number, number]> {
  for (let at = text.length; at >= separator.length;) {
    at = text.lastIndexOf(separator, at - separator.length);
    if (at >= 0) yield [at, at + separator.length];
  }
}

/** Read from the end, each match is the one that starts last. */
function* matchesIn(text: string, pattern: Pattern): Generator<[number, number]> {
  for (let at = text.length - 1, limit = text.length; at >= 0; at--) {
    if (!pattern.search(text, at, limit)) continue;
    yield [pattern.start, pattern.end];
    limit = at;
  }
}
