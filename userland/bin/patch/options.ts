/** `patch`'s options. */
import { parseCount } from "../../lib/format/quantities.ts";
import { parseArguments } from "../../lib/program/options.ts";

export type Settings = ReturnType<typeof parseSettings>;

export function parseSettings() {
  const { options, operands: [file, patch] } = parseArguments({
    summary: "Change files as the output of diff says",
    operands: "[FILE [PATCH]]",
    count: [0, 2],
    options: {
      strip: ["p=COUNT", "drop COUNT folders from the patch's names, not all of them"],
      input: ["i=PATCH", "read PATCH, not standard input"],
      directory: ["d=FOLDER", "go to FOLDER first"],
      reverse: ["R", "undo the patch"],
      forward: ["N", "pass over a patch that seems to be applied already"],
      batch: ["t", "undo such a patch, without asking"],
      force: ["f", "never think that of a patch"],
      fuzz: ["F=COUNT", "ignore up to COUNT lines of context at each end, not 2"],
      ignoreWhitespace: ["l", "let any blanks match any others"],
      binary: ["", "keep the CRs of a patch that has CR LF"],
      dryRun: ["", "change nothing, and say what would happen"],
      output: ["o=FILE", "write the results to FILE"],
      rejectFile: ["r=FILE", "put hunks that fail in FILE, not NAME.rej; - drops them"],
      removeEmptyFiles: ["E", "remove a file that ends up empty"],
      backup: ["b", "keep each old file as NAME.orig"],
      backupIfMismatch: ["", "only if the patch did not fit exactly, which is usual"],
      noBackupIfMismatch: ["", "not even then"],
      suffix: ["z=ENDING", "end such a file's name with ENDING"],
      prefix: ["B=START", "start it with START"],
      silent: ["s --quiet", "speak only of failures"],
      unified: ["u", "the patch is unified, which is noticed anyway"],
      context: ["c", "likewise for diff -c"],
      normal: ["n", "likewise for a plain diff"],
    },
    notes: `For example: patch -p1 < fix.patch
No name in a patch can lead outside the folder. Hunks that fail are saved in the unified form.
The status is 1 if a hunk failed, and 2 for trouble.`,
  });
  return {
    ...options,
    file,
    patch: patch ?? options.input ?? "-",
    stripped: options.strip === undefined ? undefined : parseCount(options.strip, "count"),
    mostFuzz: parseCount(options.fuzz ?? "2", "fuzz"),
  };
}
