/** `ln`. With `-f` the link is made under a spare name first, so a failure keeps the old file. */
import { printable } from "../../kernel/abi/text.ts";
import { DESTINATION_OPTIONS, pairUp } from "../lib/files/destinations.ts";
import { checkFile, Failure } from "../lib/program/errors.ts";
import { isSameFile, spareName, stat, statIfExists } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { basename, dirname } from "../lib/files/path.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";
import { print } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Make hard or symbolic links",
    operands: "TARGET... [NAME]",
    count: [1],
    options: {
      symbolic: ["s", "make symbolic links"],
      force: ["f", "replace a file that has the name"],
      noDereference: ["n", "take a link to a folder for a file"],
      ...DESTINATION_OPTIONS,
    },
  });
  if (operands.length === 1) options.targetDirectory ??= ".";
  const link = options.symbolic ? sys.symlink : sys.link;
  attemptEach(pairUp(operands, options, !options.noDereference), ([target, path]) => {
    if (!options.symbolic) stat(target, false);
    if (!options.force || !statIfExists(path, false)) checkFile(link(target, path), path);
    else {
      if (isSameName(target, path)) {
        throw new Failure(`'${target}' and '${path}' are the same file`);
      }
      const spare = spareName(path);
      checkFile(link(target, spare), path);
      const result = sys.rename(spare, path);
      // A rename between two names of one file succeeds and leaves both.
      sys.unlink(spare);
      checkFile(result, path);
    }
    if (options.verbose) print(printable(`'${path}' ${options.symbolic ? "-" : "="}> '${target}'`));
  });
});

function isSameName(a: string, b: string): boolean {
  if (basename(a) !== basename(b) || !statIfExists(a, false)) return false;
  return isSameFile(stat(dirname(a)), stat(dirname(b)));
}
