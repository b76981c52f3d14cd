/** `xargs`. The commands read `/null`, so that they cannot take the words of those that follow. */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { MAX_ARGUMENTS } from "../../kernel/abi/limits.ts";
import { Mode, SIGNALLED } from "../../kernel/abi/syscalls.ts";
import { printable } from "../../kernel/abi/text.ts";
import { Batch } from "../lib/processes/batch.ts";
import { byteText, fromByteText, toByteText } from "../lib/streams/byte_text.ts";
import { Failure, UsageError } from "../lib/program/errors.ts";
import { expandEscapes } from "../lib/format/escapes.ts";
import { openFile } from "../lib/files/files.ts";
import { CANNOT_RUN, launch, NOT_FOUND } from "../lib/processes/launch.ts";
import { parseArguments } from "../lib/program/options.ts";
import { exit, main } from "../lib/program/program.ts";
import { parseCount } from "../lib/format/quantities.ts";
import { stdin } from "../lib/streams/reader.ts";
import { stderr, stdout } from "../lib/streams/writer.ts";

const SOME_FAILED = 123;
const GAVE_UP = 124;
const WAS_SIGNALLED = 125;
/** A command ends with this to stop `xargs`. */
const STOP = 255;

main(() => {
  const { options, operands } = parseArguments({
    summary: "Run a command with words from standard input",
    operands: "[COMMAND [WORD]...]",
    options: {
      null: ["0", "words end with a NUL, as from find -print0"],
      delimiter: ["d=BYTE", "words end with this, such as \\n"],
      maxArgs: ["n=COUNT", "give each command at most COUNT words"],
      replace: ["I=MARK", "run once for each line, with the line in place of MARK"],
      noRunIfEmpty: ["r", "run nothing if there are no words"],
      verbose: ["t", "print each command on standard error"],
    },
    optionsFirst: true,
  });
  const { replace, maxArgs } = options;
  const command = operands.length > 0 ? operands : ["echo"];
  const most = replace !== undefined
    ? 1
    : maxArgs === undefined
    ? Infinity
    : parseCount(maxArgs, "count");
  if (most === 0) throw new UsageError("-n needs at least 1");
  const descriptors = [openFile("/null", Mode.READ), stdout.fd, stderr.fd];

  let status: number | undefined;
  const run = (words: string[]) => {
    const args = replace === undefined
      ? [...command, ...words]
      : command.map((word) => word.replaceAll(replace, () => words[0]!));
    if (options.verbose) stderr.write(`${printable(args.join(" "))}\n`);
    const result = launch(args, { descriptors });
    if (result === CANNOT_RUN || result === NOT_FOUND) exit(result);
    if (result > SIGNALLED) exit(result === STOP ? GAVE_UP : WAS_SIGNALLED);
    status = result === 0 ? status ?? 0 : SOME_FAILED;
  };
  const batch = new Batch(most, run);
  const delimiter = options.null
    ? "\0"
    : options.delimiter && expandEscapes(options.delimiter, false).text;
  for (const word of delimiter ? delimited(toByteText(delimiter)) : quoted(replace !== undefined)) {
    batch.add(word);
  }
  batch.flush();
  if (status === undefined && !options.noRunIfEmpty && replace === undefined) run([]);
  return status;
});

function* delimited(delimiter: string): Generator<string> {
  let rest = "";
  for (const chunk of stdin.chunks()) {
    const words = (rest + byteText(chunk)).split(delimiter);
    rest = words.pop()!;
    if (rest.length > MAX_ARGUMENTS) throw new SystemError(Errno.E2BIG);
    yield* words.map(fromByteText);
  }
  if (rest) yield fromByteText(rest);
}

/** Words parted by blanks, or else whole lines. Quotes and backslashes keep blanks in a word. */
function* quoted(wholeLines: boolean): Generator<string> {
  for (const line of stdin.lines()) {
    const words = line.match(wholeLines ? /[^ \t].*/gs : /(?:"[^"]*"|'[^']*'|\\.|[^ \t])+/gs);
    for (const word of words ?? []) {
      yield word.replace(/"([^"]*)"|'([^']*)'|\\(.)|["']/gs, (quote, double, single, escaped) => {
        const text = double ?? single ?? escaped;
        if (text === undefined) throw new Failure(`unmatched ${quote} in the input: try -0 or -d`);
        return text;
      });
    }
  }
}
