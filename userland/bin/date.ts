/** `date`. */
import { stat } from "../lib/files/files.ts";
import { parseTime } from "../lib/format/date_input.ts";
import { formatTime } from "../lib/format/dates.ts";
import { UsageError } from "../lib/program/errors.ts";
import { chooseFrom, parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { withInput } from "../lib/streams/reader.ts";
import { print } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

const ISO = {
  date: "%F",
  hours: "%FT%H%:z",
  minutes: "%FT%R%:z",
  seconds: "%FT%T%:z",
  ns: "%FT%T,%N%:z",
};
const RFC_3339 = { date: "%F", seconds: "%F %T%:z", ns: "%F %T.%N%:z" };
const NOTES = `FORMAT is as for strftime: %Y %m %d %H %M %S %F %T %a %b %j %s %N %z %Z and others.
TIME is such as 2024-02-29 13:00 +0100, Feb 29 2024 1pm EST, @SECONDS, yesterday, \
last friday or 3 hours ago. The zone is UTC, or TZ, such as Europe/Lisbon or EST5EDT.`;

main(() => {
  const { options, operands: [own] } = parseArguments({
    summary: "Print the date and time",
    operands: "[+FORMAT]",
    count: [0, 1],
    options: {
      date: ["d=TIME", "show TIME, not now"],
      file: ["f=FILE", "show the TIME on each line of FILE"],
      reference: ["r=FILE", "show when FILE was last changed"],
      "iso-8601": ["I[=PART] --iso", "print down to the date, hours, minutes, seconds or ns"],
      "rfc-3339": ["=PART", "the same with a space, for date, seconds or ns"],
      rfcEmail: ["R --rfc-2822", "print the form that mail uses"],
      utc: ["u --universal", "use UTC, whatever TZ says"],
    },
    notes: NOTES,
  });
  if (own?.startsWith("+") === false) throw new UsageError(`a format starts with +: '${own}'`);
  const { date, file, reference, "iso-8601": iso, "rfc-3339": rfc } = options;
  if ([date, file, reference].filter((it) => it !== undefined).length > 1) {
    throw new UsageError("give only one of -d, -f and -r");
  }
  const [format = "%a %b %e %T %Z %Y", other] = [
    own?.slice(1),
    iso === undefined ? iso : chooseFrom(iso || "date", ISO),
    rfc === undefined ? rfc : chooseFrom(rfc, RFC_3339),
    options.rfcEmail ? "%a, %d %b %Y %T %z" : undefined,
  ].filter((format) => format !== undefined);
  if (other !== undefined) throw new UsageError("give only one format");
  if (options.utc) sys.environment.set("TZ", "UTC0");
  const show = (time: bigint) => print(formatTime(format, time));
  if (file !== undefined) {
    withInput(file, (input) => attemptEach(input.lines(), (line) => show(parseTime(line))));
  } else show(reference === undefined ? parseTime(date ?? "now") : stat(reference).modified);
});
