/** `dmesg`. */
import { readFile } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { stdout } from "../lib/streams/writer.ts";

main(() => {
  parseArguments({ summary: "Print the kernel's log", count: [0, 0] });
  stdout.write(readFile("/proc/log"));
});
