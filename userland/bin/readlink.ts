/** `readlink`. */
import { canonicalPath } from "../lib/files/canonical.ts";
import { readLink } from "../lib/files/files.ts";
import { printPath } from "../lib/files/names.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Print the targets of symbolic links",
    operands: "LINK...",
    count: [1],
    options: {
      canonicalize: ["f", "follow every link, as realpath does"],
      noNewline: ["n", "print no newline"],
    },
  });
  attemptEach(operands, (path) => {
    printPath(
      options.canonicalize ? canonicalPath(path) : readLink(path),
      options.noNewline ? "" : "\n",
    );
  });
});
