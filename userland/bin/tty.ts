/** `tty`. */
import { FileKind, type Stat } from "../../kernel/abi/stat.ts";
import { isSameFile, listFolder, stat, statOpen } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { stdin } from "../lib/streams/reader.ts";
import { isTerminal, print } from "../lib/streams/writer.ts";

main(() => {
  const { options } = parseArguments({
    summary: "Print the name of the terminal that standard input is",
    count: [0, 0],
    options: { silent: ["s --quiet", "print nothing, and give only the status"] },
  });
  const terminal = isTerminal(stdin.fd);
  if (!options.silent) print(terminal ? nameOf(statOpen(stdin)) : "not a tty");
  return Number(!terminal);
}, 2);

function nameOf(terminal: Stat): string {
  const devices = listFolder("/").filter(({ kind }) => kind === FileKind.CHAR_DEVICE);
  return devices.map(({ name }) => `/${name}`).find((path) => isSameFile(stat(path), terminal)) ??
    "/dev/tty";
}
