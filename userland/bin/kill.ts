/** `kill` as a program. The shell has it built in. */
import { kill } from "../lib/commands/kill.ts";
import { plainArguments } from "../lib/program/options.ts";
import { main, warn } from "../lib/program/program.ts";
import { stdout } from "../lib/streams/writer.ts";

main(() => {
  const { text, problems } = kill(plainArguments({
    summary: "Signal processes, groups or servers",
    operands: "[-SIGNAL | -s SIGNAL] PID|-GROUP|NAME...",
    notes: "The signal is TERM unless one is given. -l lists them. Try: kill hdd; dmesg",
  }));
  stdout.write(text);
  problems.forEach(warn);
  return problems.length > 0 ? 1 : 0;
});
