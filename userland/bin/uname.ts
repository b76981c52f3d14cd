/** `uname`. */
import { readText } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";

const OPTIONS = {
  kernelName: ["s", "print the system's name, as is done by default"],
  nodename: ["n", "print the machine's name"],
  kernelRelease: ["r", "print the version"],
  machine: ["m", "print the kind of processor"],
  all: ["a", "print them all"],
} as const;

main(() => {
  const { options, given } = parseArguments({
    summary: "Print the system's name and version",
    count: [0, 0],
    options: OPTIONS,
  });
  const [name = "", release = ""] = readText("/proc/version").trim().split(" ");
  const facts = [
    (options.all || options.kernelName || given.length === 0) && name,
    (options.all || options.nodename) && name.toLowerCase(),
    (options.all || options.kernelRelease) && release,
    (options.all || options.machine) && "javascript",
  ];
  print(facts.filter(Boolean).join(" "));
});
