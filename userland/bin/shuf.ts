/** `shuf`. It draws one line at a time, so a few of a huge range cost little. */
import { rewrite } from "../lib/files/drafts.ts";
import { parseCount } from "../lib/format/quantities.ts";
import { Failure, UsageError } from "../lib/program/errors.ts";
import { allGiven, parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import {
  eachLine,
  newlineOf,
  toByteText,
  writeByteText,
  ZERO_OPTION,
} from "../lib/streams/byte_text.ts";
import { withInput } from "../lib/streams/reader.ts";
import { stdout, type Writer } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Print lines in a random order",
    operands: "[FILE]",
    options: {
      echo: ["e", "the operands are the lines"],
      inputRange: ["i=LOW-HIGH", "these numbers are the lines"],
      headCount: ["n=COUNT", "print no more than COUNT"],
      repeat: ["r", "a line may come again"],
      output: ["o=FILE", "write to FILE, which may be the input"],
      ...ZERO_OPTION,
    },
  });
  const { echo, inputRange, repeat } = options;
  if (inputRange === undefined ? !echo && operands.length > 1 : echo || operands.length > 0) {
    throw new UsageError("give one file, or -e, or -i");
  }
  const newline = newlineOf(options);
  const lines = echo ? operands.map(toByteText) : [];
  if (!echo && inputRange === undefined) {
    withInput(operands[0] ?? "-", (input) => eachLine(input, (line) => lines.push(line), newline));
  }
  const [, low, high] = /^(\d+)-(\d+)$/.exec(inputRange ?? `1-${lines.length}`) ?? [];
  const size = Number(high) - Number(low) + 1;
  if (!Number.isSafeInteger(size) || size < 0) throw new Failure(`invalid range: '${inputRange}'`);
  const counts = allGiven(given, "headCount").map((count) => parseCount(count, "count"));
  const most = Math.min(repeat ? Infinity : size, ...counts);
  if (most > 0 && size === 0) throw new Failure("no lines to repeat");

  const draw = (output: Writer) => {
    /** What has taken the place of a line that was drawn. */
    const moved = new Map<number, number>();
    for (let done = 0; done < most; done++) {
      const left = repeat ? size : size - done;
      const place = Math.floor(Math.random() * left);
      const index = moved.get(place) ?? place;
      if (!repeat) moved.set(place, moved.get(left - 1) ?? left - 1).delete(left - 1);
      writeByteText(output, (lines[index] ?? BigInt(low!) + BigInt(index)) + newline);
    }
  };
  if (options.output === undefined) draw(stdout);
  else rewrite(options.output, draw, true);
});
