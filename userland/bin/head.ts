/** `head`. Where it can, it leaves the input just after what it printed, for the next reader. */
import { Whence } from "../../kernel/abi/syscalls.ts";
import {
  eachTitledInput,
  EXCERPT_OPTIONS,
  excerptArguments,
  parseAmount,
  takeAllButEnd,
  takeStart,
} from "../lib/streams/excerpts.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";
import { stdout } from "../lib/streams/writer.ts";

main(() => {
  const call = parseArguments({
    summary: "Print the start of files",
    operands: "[FILE]...",
    options: EXCERPT_OPTIONS,
    notes: "With a COUNT such as -3, print all but the last 3.",
  }, excerptArguments());
  const amount = parseAmount(call);
  const send = (bytes: Uint8Array) => stdout.write(bytes);
  eachTitledInput(call, (input) => {
    if (amount.sign === "-") takeAllButEnd(input, amount, send);
    else sys.seek(input.fd, -takeStart(input, amount, send).length, Whence.CURRENT);
  });
});
