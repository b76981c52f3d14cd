/** `realpath`. */
import { Errno } from "../../kernel/abi/errno.ts";
import { makeStat } from "../../kernel/abi/stat.ts";
import { canonicalPath } from "../lib/files/canonical.ts";
import { stat } from "../lib/files/files.ts";
import { printPath } from "../lib/files/names.ts";
import { join, normalize, relative } from "../lib/files/path.ts";
import { FileError } from "../lib/program/errors.ts";
import { lastGiven, parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Print absolute paths, with links worked out",
    operands: "PATH...",
    count: [1],
    options: {
      canonicalizeExisting: ["e --existing", "the last name must exist too"],
      canonicalizeMissing: ["m", "no name need exist"],
      logical: ["L", "work out .. before links"],
      physical: ["P", "work out links as they come, as by default"],
      strip: ["s --no-symlinks", "leave links as they are"],
      relativeTo: ["=FOLDER", "print the way from FOLDER"],
      relativeBase: ["=FOLDER", "do that only for paths within FOLDER"],
      quiet: ["q", "say nothing of paths that fail"],
      zero: ["z", "end each with a NUL, not a newline"],
    },
  });
  const existence = lastGiven(given, "canonicalizeExisting", "canonicalizeMissing");
  const missing = !existence ? "last" : existence === "canonicalizeMissing" ? "any" : "none";
  const links = lastGiven(given, "logical", "physical", "strip") ?? "physical";
  const resolve = (path: string) => {
    if (links === "physical" || path === "") return canonicalPath(path, missing);
    const spelled = normalize(sys.absolute(path));
    if (missing !== "any" && sys.stat(path, makeStat()) === -Errno.ENOTDIR) {
      throw new FileError(Errno.ENOTDIR, path);
    }
    if (links === "logical") return canonicalPath(spelled, missing);
    if (missing === "none") stat(spelled);
    return spelled;
  };
  const { relativeBase, relativeTo = relativeBase } = options;
  const base = resolve(relativeBase ?? "/");
  const from = relativeTo === undefined ? undefined : resolve(relativeTo);
  const within = (path: string) => join(path, "").startsWith(join(base, ""));
  attemptEach(operands, (path) => {
    const real = resolve(path);
    const shown = from && within(from) && within(real) ? relative(from, real) : real;
    printPath(shown, options.zero ? "\0" : "\n");
  }, options.quiet);
});
