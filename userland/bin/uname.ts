/** `uname`. */
import { systemNames } from "../lib/processes/proc.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";

const OPTIONS = {
  kernelName: ["s", "print the system's name, as is done by default"],
  nodename: ["n", "print the machine's name"],
  kernelRelease: ["r", "print the version"],
  kernelVersion: ["v", "the same, where GNU has the build"],
  machine: ["m", "print the kind of processor"],
  processor: ["pi --hardware-platform", "print unknown"],
  operatingSystem: ["o", "print the system's name"],
  all: ["a", "the same as -snrm"],
} as const;

main(() => {
  const { options, given } = parseArguments({
    summary: "Print the system's name and version",
    count: [0, 0],
    options: OPTIONS,
  });
  const { system: name, release, machine } = systemNames();
  const facts = [
    (options.all || options.kernelName || given.length === 0) && name,
    (options.all || options.nodename) && machine,
    (options.all || options.kernelRelease) && release,
    options.kernelVersion && release,
    (options.all || options.machine) && "javascript",
    options.processor && "unknown",
    options.operatingSystem && name,
  ];
  print(facts.filter(Boolean).join(" "));
});
