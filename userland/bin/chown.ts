/** `chown`. */
import { changeOwners, OWNER_OPTIONS } from "../lib/commands/owners.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";

main(() => {
  const call = parseArguments({
    summary: "Set the owner and the group of files",
    operands: "[OWNER][:GROUP] FILE...",
    count: [1],
    options: OWNER_OPTIONS,
    notes: "OWNER and GROUP are numbers, or root.",
  });
  changeOwners(call, "ownership");
});
