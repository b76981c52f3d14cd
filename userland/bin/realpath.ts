/** `realpath`. */
import { canonicalPath } from "../lib/files/canonical.ts";
import { realPath } from "../lib/files/files.ts";
import { printPath } from "../lib/files/names.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Print absolute paths, with links worked out",
    operands: "PATH...",
    count: [1],
    options: { existing: ["e", "the last name must exist too"] },
  });
  attemptEach(
    operands,
    (path) => printPath(options.existing ? realPath(path) : canonicalPath(path)),
  );
});
