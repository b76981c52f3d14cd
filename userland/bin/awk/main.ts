/** `awk`. A program is parsed, compiled to JavaScript, and run on byte texts. */
import { Failure, UsageError } from "../../lib/program/errors.ts";
import { allGiven, parseArguments } from "../../lib/program/options.ts";
import { main } from "../../lib/program/program.ts";
import { toByteText } from "../../lib/streams/byte_text.ts";
import { withInput } from "../../lib/streams/reader.ts";
import { decodeSavedText } from "../../lib/streams/saved_text.ts";
import * as sys from "../../lib/sys.ts";
import { compile } from "./compile/program.ts";
import { parse } from "./parse/parser.ts";
import { type Source, unescape } from "./parse/tokens.ts";
import { operands } from "./run/operands.ts";
import { run } from "./run/runtime.ts";
import { tables, toKey } from "./run/table.ts";
import { Input, special } from "./run/values.ts";

main(() => {
  const { operands: words, given } = parseArguments({
    summary: "Run a program on each line of some files",
    operands: "PROGRAM [FILE | NAME=VALUE]...",
    optionsFirst: true,
    options: {
      fieldSeparator: ["F=PATTERN", "part fields by PATTERN, not by blanks"],
      assign: ["v=NAME=VALUE", "set a variable before BEGIN"],
      file: ["f=FILE", "take the program from FILE"],
      source: ["e=TEXT", "add TEXT to the program"],
    },
    notes: `For example: awk '$2 > 9 { sum[$1] += $2 } END { for (k in sum) print k, sum[k] }'
The language is POSIX's, and it counts bytes. It also has these of gawk's: **, nextfile, \
delete ARRAY, length(ARRAY), a pattern as RS, an empty FS, RT, ARGIND, ERRNO, IGNORECASE, \
PROCINFO["sorted_in"], match with an array, fflush, gensub, asort, asorti, isarray, strtonum, \
systime, mktime, strftime, and, or, xor, compl, lshift and rshift.`,
  });
  const sources = given.flatMap(([key, value]) => {
    return key === "file" ? [fromFile(value)] : key === "source" ? [fromArgument(value)] : [];
  });
  if (sources.length === 0) {
    if (words.length === 0) throw new UsageError("missing program");
    sources.push(fromArgument(words.shift()!));
  }

  special.ARGC = tables.ARGV.fill(["awk", ...words].map((word) => new Input(toByteText(word))), 0);
  for (const [name, value] of sys.environment) {
    tables.ENVIRON.cell(toKey(toByteText(name))).value = new Input(toByteText(value));
  }
  for (const text of allGiven(given, "fieldSeparator")) special.FS = unescape(toByteText(text));
  try {
    const program = compile(parse(sources));
    operands.setVariable = program.setVariable;
    for (const text of allGiven(given, "assign")) {
      if (!operands.assign(toByteText(text))) throw new UsageError(`'${text}' is not NAME=VALUE`);
    }
    return run(program);
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new Failure(/stack/.test(error.message) ? "nested too deeply" : "a value is too large");
  }
}, 2);

function fromArgument(text: string): Source {
  return { name: "program", text: toByteText(text) };
}

function fromFile(name: string): Source {
  return { name, text: toByteText(decodeSavedText(withInput(name, (input) => input.readAll()))) };
}
