/** `head`. Where it can, it leaves the input just after what it printed, for the next reader. */
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import {
  EXCERPT_OPTIONS,
  excerptArguments,
  parseAmount,
  takeAllButEnd,
  takeStart,
  titler,
} from "../lib/streams/excerpts.ts";
import { eachInput } from "../lib/streams/inputs.ts";
import { stdout } from "../lib/streams/writer.ts";

main(() => {
  const call = parseArguments({
    summary: "Print the start of files",
    operands: "[FILE]...",
    options: EXCERPT_OPTIONS,
    notes: "With a COUNT such as -3, print all but the last 3.",
  }, excerptArguments(/^-()(\d+)([bcklm]?)([qvz]*)$/));
  const amount = parseAmount(call);
  const title = titler(call);
  const send = (bytes: Uint8Array) => stdout.write(bytes);
  eachInput(call.operands, (input) => {
    title(input);
    const unused = amount.sign === "-"
      ? takeAllButEnd(input, amount, send)
      : [takeStart(input, amount, send)];
    input.giveBack(unused.reduce((sum, { length }) => sum + length, 0));
  });
});
