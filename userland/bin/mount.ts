/** `mount`. The table is fixed at boot, so it can only be shown. */
import { Failure } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { readTable } from "../lib/processes/proc.ts";
import { main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";

main(() => {
  const { operands } = parseArguments({ summary: "List the mounted volumes" });
  if (operands.length > 0) {
    throw new Failure("volumes are mounted at boot: attach a disk with --hdd1 FILE");
  }
  for (const { DEVICE, PATH, TYPE, MODE } of readTable("mounts")) {
    print(`${DEVICE} on ${PATH} type ${TYPE} (${MODE})`);
  }
});
