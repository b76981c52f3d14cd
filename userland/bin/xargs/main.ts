/** `xargs`. The commands read `/null`, so that they cannot take the words of those that follow. */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { MAX_ARGUMENTS, MAX_PROCESSES } from "../../../kernel/abi/limits.ts";
import { Mode } from "../../../kernel/abi/syscalls.ts";
import { openFile } from "../../lib/files/files.ts";
import { quotedIfNeeded } from "../../lib/files/names.ts";
import { expandEscapes } from "../../lib/format/escapes.ts";
import { parseCount, parsePositive } from "../../lib/format/quantities.ts";
import { Batch, COMMAND_BYTES, sizeOfWords } from "../../lib/processes/batch.ts";
import { UsageError } from "../../lib/program/errors.ts";
import { lastGiven, type Options, parseArguments } from "../../lib/program/options.ts";
import { attempt, main } from "../../lib/program/program.ts";
import { toByteText } from "../../lib/streams/byte_text.ts";
import { openReader, stdin } from "../../lib/streams/reader.ts";
import { stderr, stdout } from "../../lib/streams/writer.ts";
import { Jobs } from "./jobs.ts";
import { delimitedWords, quotedWords } from "./words.ts";

/** What `-P 0` gives. Each command may start others, so this leaves most places free. */
const MOST_AT_ONCE = MAX_PROCESSES / 4;

const OPTIONS = {
  argFile: ["a=FILE", "read the words from FILE"],
  null: ["0", "words end with a NUL, as from find -print0"],
  delimiter: ["d=BYTE", "words end with this, such as \\n"],
  E: ["E=WORD", "stop at this word"],
  eof: ["e[=WORD]", "the same"],
  maxArgs: ["n=COUNT", "give each command at most COUNT words"],
  L: ["L=COUNT", "give each command at most COUNT lines"],
  maxLines: ["l[=COUNT]", "the same; without COUNT, one line"],
  maxChars: ["s=SIZE", "make no command longer than SIZE bytes"],
  exit: ["x", "stop if COUNT words do not fit in that"],
  I: ["I=MARK", "run once for each line, with the line in place of MARK"],
  replace: ["i[=MARK]", "the same; without MARK, {}"],
  maxProcs: ["P=COUNT", "run up to COUNT commands at once"],
  processSlotVar: ["=NAME", "tell each command which of those it is"],
  noRunIfEmpty: ["r", "run nothing if there are no words"],
  verbose: ["t", "print each command on standard error"],
  interactive: ["p", "ask at the terminal before each"],
  openTty: ["o", "let the commands read the terminal"],
} as const;

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Run a command with words from standard input",
    operands: "[COMMAND [WORD]...]",
    options: OPTIONS,
    optionsFirst: true,
  });
  // `-n 1` says nothing that `-I` does not, and so does not undo it.
  const marked = (options.I ?? options.replace) !== undefined;
  const limits = given.filter(([key, value]) => !(marked && key === "maxArgs" && value === "1"));
  const limit = lastGiven(limits, "maxArgs", "L", "maxLines", "I", "replace");
  const mark = limit === "I" || limit === "replace" ? options[limit] || "{}" : undefined;
  const most = !limit ? Infinity : mark ? 1 : parsePositive(options[limit] || "1", "count");
  const [name = "echo", ...fixed] = operands;
  const size = options.maxChars === undefined
    ? COMMAND_BYTES
    : Math.min(parsePositive(options.maxChars, "size"), MAX_ARGUMENTS);

  const { argFile = "-" } = options;
  const theirInput = options.openTty ? "/dev/tty" : argFile === "-" && "/null";
  const jobs = new Jobs(
    Math.min(parseCount(options.maxProcs ?? "1", "count") || Infinity, MOST_AT_ONCE),
    [theirInput ? openFile(theirInput, Mode.READ) : stdin.fd, stdout.fd, stderr.fd],
    options.processSlotVar,
  );
  const terminal = options.interactive ? openReader("/dev/tty") : undefined;
  let ran = false;
  const run = (words: string[]) => {
    const args = mark ? fixed.map((word) => word.split(mark).join(words[0])) : [...fixed, ...words];
    ran = true;
    if (options.verbose || terminal) {
      stderr.write([name, ...args].map(quotedIfNeeded).join(" ") + (terminal ? " ?..." : "\n"));
    }
    if (!terminal || /^y/i.test(terminal.readLine() ?? "")) jobs.start([name, ...args]);
  };
  const batch = new Batch(size - sizeOfWords([name, ...mark ? [] : fixed]), run);

  const input = argFile === "-" ? stdin : openReader(argFile);
  const delimiter = delimiterOf(options, lastGiven(given, "null", "delimiter"));
  const stop = delimiter === undefined && (options.E || options.eof);
  const words = delimiter
    ? delimitedWords(input, delimiter)
    : quotedWords(input, mark !== undefined);
  const strict = limit && (options.exit || limit !== "maxArgs");
  let count = 0;
  const read = attempt(() => {
    for (const [word, endsLine] of words) {
      if (stop && word === stop) break;
      if (!batch.fits(word) && strict) {
        batch.words = [];
        throw new SystemError(Errno.E2BIG);
      }
      batch.add(word);
      count = limit === "maxArgs" || mark ? batch.words.length : count + Number(endsLine);
      if (count < most) continue;
      batch.flush();
      count = 0;
    }
  });
  batch.flush();
  if (read && !ran && !options.noRunIfEmpty && !mark) run([]);
  jobs.waitUntil(0);
  return read ? jobs.status : 1;
});

function delimiterOf(options: Options<typeof OPTIONS>, last: string | undefined) {
  if (last !== "delimiter") return last && "\0";
  const byte = toByteText(expandEscapes(options.delimiter!, false).text);
  if (byte.length !== 1) throw new UsageError("the delimiter must be one byte");
  return byte;
}
