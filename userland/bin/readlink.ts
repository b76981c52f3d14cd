/** `readlink`. */
import { canonicalPath } from "../lib/canonical.ts";
import { readLink } from "../lib/files.ts";
import { printPath } from "../lib/names.ts";
import { parseArguments } from "../lib/options.ts";
import { attemptEach, main } from "../lib/program.ts";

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
