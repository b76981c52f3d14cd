/** `readlink`. Its status alone says that a file is no link, so scripts can use it as a test. */
import { canonicalPath } from "../lib/files/canonical.ts";
import { readLink } from "../lib/files/files.ts";
import { printPath } from "../lib/files/names.ts";
import { lastGiven, parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";

const MISSING = {
  canonicalize: "last",
  canonicalizeExisting: "none",
  canonicalizeMissing: "any",
} as const;

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Print the targets of symbolic links",
    operands: "LINK...",
    count: [1],
    options: {
      canonicalize: ["f", "follow every link; the last name may be missing"],
      canonicalizeExisting: ["e", "the same, but no name may be missing"],
      canonicalizeMissing: ["m", "the same, and any name may be missing"],
      noNewline: ["n", "print no newline after a lone answer"],
      zero: ["z", "end each with a NUL, not a newline"],
      verbose: ["v", "say why there is no answer"],
      quiet: ["qs --silent", "do not, as by default"],
    },
  });
  const how = lastGiven(given, "canonicalize", "canonicalizeExisting", "canonicalizeMissing");
  const end = options.noNewline && operands.length === 1 ? "" : options.zero ? "\0" : "\n";
  const quiet = lastGiven(given, "verbose", "quiet") !== "verbose";
  attemptEach(operands, (path) => {
    printPath(how ? canonicalPath(path, MISSING[how]) : readLink(path), end);
  }, quiet);
});
