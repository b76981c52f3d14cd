/** `dmesg`. */
import { readFile } from "../lib/files.ts";
import { parseArguments } from "../lib/options.ts";
import { main } from "../lib/program.ts";
import { stdout } from "../lib/writer.ts";

main(() => {
  parseArguments({ summary: "Print the kernel's log", count: [0, 0] });
  stdout.write(readFile("/proc/log"));
});
