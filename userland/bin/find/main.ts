/** `find`: the walk. Each folder is visited in the order of its names. */
import { UsageError } from "../../lib/program/errors.ts";
import { plainArguments } from "../../lib/program/options.ts";
import { main } from "../../lib/program/program.ts";
import { type Visit, walk } from "../../lib/files/walk.ts";
import { parseExpression } from "./expression.ts";
import type { Plan } from "./primaries.ts";

const NOTES = `  tests     -name GLOB, -iname GLOB, -path GLOB, -ipath GLOB, -type f|d|l, -empty,
            -size [+-]N[ckMG], -mtime [+-]DAYS, -mmin [+-]MINUTES, -newer FILE
  actions   -print, -print0, -delete, -prune, -exec COMMAND ;  -exec COMMAND {} +
  settings  -maxdepth N, -mindepth N, -depth
  logic     ! E, E -a E, E -o E, ( E )`;

main(() => {
  const words = plainArguments({
    summary: "Look for files in a tree",
    operands: "[FOLDER]... [EXPRESSION]",
    notes: NOTES,
  });
  const first = words.findIndex((word) => /^(-.|[!(]$)/s.test(word));
  const tops = words.splice(0, first < 0 ? words.length : first);
  const plan: Plan = {
    minDepth: 0,
    maxDepth: Infinity,
    contentsFirst: false,
    acts: false,
    pruned: false,
    finishers: [],
  };
  const protects = words.includes("-prune") && words.includes("-delete");
  if (protects) {
    throw new UsageError("-prune protects nothing from -delete, which starts at the bottom");
  }
  const test = parseExpression(words, plan);
  const consider = (file: Visit) => file.depth >= plan.minDepth && test(file);

  for (const top of tops.length > 0 ? tops : ["."]) {
    walk(top, {
      enter(file) {
        plan.pruned = false;
        if (!plan.contentsFirst || file.depth === plan.maxDepth) consider(file);
        return !plan.pruned && file.depth < plan.maxDepth;
      },
      leave: (file) => plan.contentsFirst && consider(file),
    });
  }
  for (const finish of plan.finishers) finish();
});
