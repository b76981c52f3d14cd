/** `sed`: its script and its files. `-i` writes a new file, and renames it over the old one. */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { Mode } from "../../../kernel/abi/syscalls.ts";
import { byteText, toByteText } from "../../lib/streams/byte_text.ts";
import { checkFile, Failure, UsageError } from "../../lib/program/errors.ts";
import { readText, realPath, spareName, stat, statOpen } from "../../lib/files/files.ts";
import { parseArguments } from "../../lib/program/options.ts";
import { attempt, attemptEach, main } from "../../lib/program/program.ts";
import { openReader, type Reader, stdin, withInput } from "../../lib/streams/reader.ts";
import * as sys from "../../lib/sys.ts";
import { stdout, Writer } from "../../lib/streams/writer.ts";
import { Editor, type Line } from "./editor.ts";
import { type Command, parseScript } from "./script.ts";

const UNREADABLE_INPUT = 2;
const NOTES = `Addresses are N, $, /PATTERN/, two of those with a comma, or A,+N; ! negates.
The commands are s y p P d D a i c n N h H g G x z = q Q b t T : and { }.`;

let status = 0;

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Edit a stream of lines",
    operands: "SCRIPT [FILE]...",
    options: {
      quiet: ["n", "print only what the script prints"],
      expression: ["e=SCRIPT", "add to the script"],
      file: ["f=FILE", "add a file to the script"],
      regexpExtended: ["Er", "+ ? | ( ) { } are special without a backslash"],
      inPlace: ["i", "change the files themselves"],
    },
    notes: NOTES,
  });
  const parts = given.filter(([key]) => key === "expression" || key === "file")
    .map(([key, value]) => key === "file" ? readText(value) : value);
  const script = parts.length > 0 ? parts.join("\n") : operands.shift();
  if (script === undefined) throw new UsageError("missing script");
  const commands = parseScript(toByteText(script), options.regexpExtended);

  if (!options.inPlace) {
    const editor = new Editor(commands, linesOfAll(operands), stdout, options.quiet);
    editor.run();
    return editor.status || status;
  }
  if (operands.length === 0) throw new UsageError("-i needs a file");
  const worked = attemptEach(
    operands,
    (path) => editInPlace(realPath(path), commands, options.quiet),
  );
  return worked ? 0 : UNREADABLE_INPUT;
});

function* linesOf(input: Reader): Generator<Line> {
  for (const block of input.blocks()) {
    const lines = byteText(block).split("\n");
    const unfinished = lines.pop();
    for (const line of lines) yield [line, true];
    if (unfinished) yield [unfinished, false];
  }
}

function* linesOfAll(paths: string[]): Generator<Line> {
  for (const path of paths.length > 0 ? paths : ["-"]) {
    let input = stdin;
    if (path !== "-" && !attempt(() => input = openReader(path))) status = UNREADABLE_INPUT;
    else {
      yield* linesOf(input);
      if (input !== stdin) input.close();
    }
  }
}

function editInPlace(path: string, commands: Command[], quiet: boolean): void {
  const { kind, mode } = stat(path);
  if (kind !== FileKind.FILE) throw new Failure(`${path}: not a plain file`);
  const spare = spareName(path);
  const output = new Writer(checkFile(sys.open(spare, Mode.WRITE | Mode.CREATE), path), path);
  try {
    withInput(path, (input) => new Editor(commands, linesOf(input), output, quiet).run());
    output.flush();
    if (statOpen(output).mode !== mode) checkFile(sys.setAttributes(output.fd, { mode }), path);
    checkFile(sys.rename(spare, path), path);
  } catch (error) {
    sys.unlink(spare);
    throw error;
  } finally {
    output.close();
  }
}
