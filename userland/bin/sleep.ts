/** `sleep`. */
import { parseDuration } from "../lib/format/quantities.ts";
import { sleep } from "../lib/processes/processes.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";

main(() => {
  const { operands } = parseArguments({
    summary: "Wait for a while",
    operands: "TIME...",
    count: [1],
    notes: "TIME is seconds, such as 0.5, or ends in m, h or d, or is 'infinity'.",
  });
  sleep(operands.reduce((sum, operand) => sum + parseDuration(operand), 0));
});
