/** `nohup`. */
import { Mode, Signal } from "../../kernel/abi/syscalls.ts";
import { openFile, openWriter } from "../lib/files/files.ts";
import { launch } from "../lib/processes/launch.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main, warn } from "../lib/program/program.ts";
import { stdin } from "../lib/streams/reader.ts";
import { isTerminal, stderr, stdout } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

const FAILED = 125;
const OUTPUT = "nohup.out";

main(() => {
  const { operands } = parseArguments({
    summary: "Run a command that outlasts the terminal's hanging up",
    operands: "COMMAND [ARGUMENT]...",
    count: [1],
    optionsFirst: true,
    notes: `Output that would go to a terminal is added to ${OUTPUT}.`,
  });
  const input = isTerminal(stdin.fd) ? openFile("/null", Mode.READ) : stdin.fd;
  const output = isTerminal(stdout.fd) ? openWriter(OUTPUT, true) : stdout;
  if (output !== stdout) warn(`adding output to '${OUTPUT}'`);
  sys.ignoreSignals(sys.ignoreSignals() | 1 << Signal.HANGUP);
  const errors = isTerminal(stderr.fd) ? output : stderr;
  return launch(operands, { descriptors: [input, output.fd, errors.fd] });
}, FAILED);
