/** `strace`. The kernel writes the trace itself, to the descriptor that this hands it. */
import { Mode } from "../../kernel/abi/syscalls.ts";
import { checkFile } from "../lib/program/errors.ts";
import { launch } from "../lib/processes/launch.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";
import { stderr } from "../lib/streams/writer.ts";

main(() => {
  const { options: { verbose, output }, operands } = parseArguments({
    summary: "Run a command, and show each system call that it and its children make",
    operands: "COMMAND [ARGUMENT]...",
    count: [1],
    options: {
      verbose: ["v", "show under each call the messages, port accesses and interrupts it caused"],
      output: ["o=FILE", "write the trace to FILE, not to standard error"],
    },
    optionsFirst: true,
    notes: "The calls before loaded() are the loader's, which reads the program from its disk.",
  });
  const trace = output === undefined
    ? stderr.fd
    : checkFile(sys.open(output, Mode.WRITE | Mode.CREATE | Mode.TRUNCATE), output);
  return launch(operands, { trace, deepTrace: verbose });
}, 125);
