/** `chgrp`. */
import { changeOwners, OWNER_OPTIONS } from "../lib/commands/owners.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";

main(() => {
  const call = parseArguments({
    summary: "Set the group of files",
    operands: "GROUP FILE...",
    count: [1],
    options: OWNER_OPTIONS,
    notes: "GROUP is a number, or root.",
  });
  changeOwners(call, "group");
});
