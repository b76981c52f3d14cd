/** `yes`. It writes a pipeful at a time. */
import { PIPE_CAPACITY } from "../../kernel/abi/limits.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { stdout, writeAll } from "../lib/streams/writer.ts";

main(() => {
  const { operands } = parseArguments({ summary: "Print a line for ever", operands: "[WORD]..." });
  const line = encodeText(`${operands.length > 0 ? operands.join(" ") : "y"}\n`);
  const lines = new Uint8Array(line.length * Math.max(1, Math.floor(PIPE_CAPACITY / line.length)));
  lines.set(line);
  for (let filled = line.length; filled < lines.length; filled *= 2) {
    lines.copyWithin(filled, 0, filled);
  }
  for (;;) writeAll(stdout.fd, lines, stdout.name);
});
