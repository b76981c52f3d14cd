/** `touch`. */
import type { Attributes } from "../../kernel/abi/stat.ts";
import { openWriter, stat, statIfExists } from "../lib/files/files.ts";
import { parseTime } from "../lib/format/date_input.ts";
import { formatTime, now } from "../lib/format/dates.ts";
import { checkFile, Failure, UsageError } from "../lib/program/errors.ts";
import { choose, parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { stdout } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Make files, or set their times",
    operands: "FILE...",
    count: [1],
    options: {
      noCreate: ["c", "make no file"],
      access: ["a", "set only the time of access"],
      modify: ["m", "set only the time of modification"],
      time: ["=WHICH", "the same, for access or modify"],
      date: ["d=TIME", "use this time, as date -d reads it, not now"],
      stamp: ["t=STAMP", "use [[CC]YY]MMDDhhmm[.ss]"],
      reference: ["r=FILE", "use this file's times, or count -d from them"],
      noDereference: ["h", "change a link itself, and make no file"],
      f: ["f", "do nothing"],
    },
  });
  const { date, stamp, reference } = options;
  if (stamp !== undefined && (date ?? reference) !== undefined) {
    throw new UsageError("-t does not go with -d or -r");
  }
  const follow = !options.noDereference;
  const time = stamp === undefined ? now() : parseStamp(stamp);
  const base = reference === undefined
    ? { accessed: time, modified: time }
    : stat(reference, follow);
  const which = options.time && choose(options.time, ["access", "atime", "use", "modify", "mtime"]);
  const access = options.access || /^[au]/.test(which ?? "");
  const modify = options.modify || /^m/.test(which ?? "");
  const times: Attributes = {};
  for (const key of ["accessed", "modified"] as const) {
    if (access !== modify && access !== (key === "accessed")) continue;
    times[key] = date === undefined ? base[key] : parseTime(date, base[key]);
  }

  attemptEach(operands, (path) => {
    if (path !== "-" && !statIfExists(path, follow)) {
      if (options.noCreate) return;
      if (follow) openWriter(path, true).close();
    }
    checkFile(sys.setAttributes(path === "-" ? stdout.fd : path, times, follow), path);
  });
});

function parseStamp(stamp: string): bigint {
  const [, year, month, day, hour, minute, second = "00"] =
    /^(\d{4}|\d\d)?(\d\d)(\d\d)(\d\d)(\d\d)(?:\.(\d\d))?$/.exec(stamp) ?? [];
  if (!month) throw new Failure(`invalid stamp '${stamp}': use [[CC]YY]MMDDhhmm[.ss]`);
  const leap = second === "60" ? "59 1 second" : second;
  return parseTime(`${year ?? formatTime("%Y", now())}-${month}-${day} ${hour}:${minute}:${leap}`);
}
