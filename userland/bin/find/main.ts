/** `find`: the walk. Each folder is visited in the order of its names. */
import { FOLLOWING, type Visit, walk } from "../../lib/files/walk.ts";
import { now } from "../../lib/format/dates.ts";
import { UsageError } from "../../lib/program/errors.ts";
import { chooseFrom, plainArguments } from "../../lib/program/options.ts";
import { main } from "../../lib/program/program.ts";
import { parseExpression } from "./expression.ts";
import type { Plan } from "./plan.ts";

const NOTES = `  links     -P follows none, -H those named, -L all
  names     -name -path -lname GLOB, -regex PATTERN; -iname and so on
  tests     -type -xtype f|d|l, -empty, -perm [-/]MODE, -fstype KIND,
            -size [+-]N[ckMG], -links -inum -uid -gid [+-]N,
            -user -group NAME, -nouser, -nogroup, -samefile FILE,
            -executable, -readable, -writable
  times     -mtime [+-]DAYS, -mmin [+-]MINUTES, -newer FILE, -newermt TIME;
            the same with a or c for m
  actions   -print, -print0, -printf FORMAT, -ls; -fprint FILE and so on;
            -delete, -prune, -quit, -exec COMMAND ;  -exec COMMAND {} +,
            -execdir, which runs in the file's folder, and -ok, which asks
  settings  -maxdepth N, -mindepth N, -depth, -xdev, -daystart,
            -regextype emacs|posix-basic|posix-extended
  logic     ! E, E -a E, E -o E, E , E, ( E )
  FORMAT    %p path, %f name, %h folder, %P path from the top, %l target,
            %y type, %s size, %m %M mode, %u %g owners, %d depth, and
            %T@ %TY and others for the time`;

main(() => {
  const words = plainArguments({
    summary: "Look for files in a tree",
    operands: "[-H|-L|-P] [FOLDER]... [EXPRESSION]",
    notes: NOTES,
  });
  const plan: Plan = {
    following: "none",
    minDepth: 0,
    maxDepth: Infinity,
    oneVolume: false,
    contentsFirst: false,
    syntax: "emacs",
    start: now(),
    acts: false,
    pruned: false,
    over: false,
    finishers: [],
  };
  while (/^-[HLP]$/.test(words[0] ?? "")) {
    plan.following = chooseFrom(words.shift()![1]!, FOLLOWING);
  }
  if (words[0] === "--") words.shift();
  const first = words.findIndex((word) => /^(-.|[!(]$)/s.test(word));
  const tops = words.splice(0, first < 0 ? words.length : first);
  if (words.includes("-prune") && words.includes("-delete") && !words.includes("-depth")) {
    throw new UsageError("-prune protects nothing from -delete, which starts at the bottom");
  }
  const test = parseExpression(words, plan);
  const consider = (file: Visit) => file.depth >= plan.minDepth && test(file);

  for (const top of tops.length > 0 ? tops : ["."]) {
    if (plan.over) break;
    walk(top, {
      ...plan,
      enter(file) {
        plan.pruned = false;
        if (!plan.contentsFirst || file.depth === plan.maxDepth) consider(file);
        return !plan.pruned && !plan.over && file.depth < plan.maxDepth;
      },
      leave: (file) => plan.contentsFirst && consider(file),
    });
  }
  for (const finish of plan.finishers) finish();
});
