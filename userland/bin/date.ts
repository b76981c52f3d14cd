/** `date`. */
import { formatTime, parseTime } from "../lib/format/dates.ts";
import { UsageError } from "../lib/program/errors.ts";
import { stat } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands: [format] } = parseArguments({
    summary: "Print the date and time, in UTC",
    operands: "[+FORMAT]",
    count: [0, 1],
    options: {
      date: ["d=TIME", "show YYYY-MM-DD [HH:MM[:SS]] or @SECONDS, not now"],
      reference: ["r=FILE", "show when FILE was last changed"],
      iso: ["I", "print YYYY-MM-DD"],
      rfcEmail: ["R", "print the form that mail uses"],
      utc: ["u", "use UTC, as is always done"],
    },
    notes: "FORMAT is as for strftime: %Y %m %d %H %M %S %F %T %a %b %j %s %N and others.",
  });
  if (format?.startsWith("+") === false) {
    throw new UsageError(`a format starts with +: '${format}'`);
  }
  const time = options.reference === undefined
    ? parseTime(options.date ?? "now")
    : stat(options.reference).modified;
  const usual = options.rfcEmail ? "%a, %d %b %Y %T %z" : "%a %b %e %T %Z %Y";
  print(formatTime(format?.slice(1) ?? (options.iso ? "%F" : usual), time));
});
