/** `whoami`. */
import { ownerName } from "../lib/files/modes.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";

main(() => {
  parseArguments({ summary: "Print the user's name, which is always root", count: [0, 0] });
  print(ownerName(0));
});
