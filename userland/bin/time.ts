/** `time` as a program. The shell has a keyword of that name, which can time a whole pipeline. */
import { Clock } from "../../kernel/abi/syscalls.ts";
import { launch } from "../lib/processes/launch.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";
import { stderr } from "../lib/streams/writer.ts";

main(() => {
  const { operands } = parseArguments({
    summary: "Run a command, and say how many seconds it took",
    operands: "COMMAND [ARGUMENT]...",
    count: [1],
    optionsFirst: true,
  });
  const start = sys.clock(Clock.MONOTONIC);
  const status = launch(operands);
  stderr.write(`real ${((sys.clock(Clock.MONOTONIC) - start) / 1000).toFixed(3)}\n`);
  return status;
}, 125);
