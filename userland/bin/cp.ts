/** `cp`. Links are followed, except in a tree, where they are copied as links. */
import { copy } from "../lib/files/copy.ts";
import { DESTINATION_OPTIONS, pairUp, REPLACING_OPTIONS } from "../lib/files/destinations.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Copy files and folders",
    operands: "SOURCE... DESTINATION",
    count: [1],
    options: {
      recursive: ["rR", "copy folders and all that is in them"],
      preserve: ["p", "keep modes, times and hard links"],
      archive: ["a", "the same as -rp"],
      dereference: ["L", "always copy what a link leads to"],
      noDereference: ["Pd", "always copy a link itself"],
      force: ["f", "do not ask, even with -i"],
      ...REPLACING_OPTIONS,
      ...DESTINATION_OPTIONS,
    },
  });
  options.recursive ||= options.archive;
  options.preserve ||= options.archive;
  options.dereference ||= !options.recursive && !options.noDereference;
  options.interactive &&= !options.force;
  for (const [from, to] of pairUp(operands, options)) copy(from, to, options);
});
