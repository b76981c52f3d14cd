/** `hostname`. */
import { systemNames } from "../lib/processes/proc.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";

main(() => {
  parseArguments({
    summary: "Print the machine's name",
    count: [0, 0],
    options: { short: ["sf --fqdn", "no different: the machine is in no domain"] },
  });
  print(systemNames().machine);
});
