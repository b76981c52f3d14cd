/** `sed`: its script and its files. */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { copyContents, EVERYTHING, keepAttributes } from "../../lib/files/contents.ts";
import { rewrite, withDraft } from "../../lib/files/drafts.ts";
import { realPath, stat } from "../../lib/files/files.ts";
import { parseCount } from "../../lib/format/quantities.ts";
import { checkFile, Failure, UsageError } from "../../lib/program/errors.ts";
import { parseArguments } from "../../lib/program/options.ts";
import { attempt, main } from "../../lib/program/program.ts";
import { toByteText } from "../../lib/streams/byte_text.ts";
import { withInput } from "../../lib/streams/reader.ts";
import { decodeSavedText } from "../../lib/streams/saved_text.ts";
import { stdout } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";
import { Editor } from "./editor.ts";
import { parseScript } from "./script.ts";
import { Files, Sink, Source } from "./streams.ts";

const UNREADABLE_INPUT = 2;
const CANNOT_WRITE = 4;
const USUAL_WIDTH = "70";

const OPTIONS = {
  quiet: ["n --silent", "print only what the script prints"],
  expression: ["e=SCRIPT", "add to the script"],
  file: ["f=FILE", "add a file to the script"],
  regexpExtended: ["Er", "+ ? | ( ) { } are special without a backslash"],
  inPlace: ["i[=SUFFIX]", "change the files, and keep the old ones under SUFFIX"],
  followSymlinks: ["", "name such a copy for the file that a link leads to"],
  separate: ["s", "count lines afresh in each file"],
  nullData: ["z --zero-terminated", "lines end with a NUL, not a newline"],
  lineLength: ["l=WIDTH", "where the l command folds"],
  unbuffered: ["u", "write each line at once"],
  binary: ["b", "keep CRs, as is always done"],
  posix: ["", "N on the last line prints nothing"],
  sandbox: ["", "refuse the commands e, r and w"],
} as const;

const NOTES = `Addresses are N, FIRST~STEP, $, /PATTERN/, two of those with a comma, A,+N \
or A,~N; ! negates. The commands are s y p P l d D a i c n N h H g G x z = F r R w W e q Q \
b t T : and { }. The flags of s are g p i m e, a number, and w FILE.`;

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Edit a stream of lines",
    operands: "SCRIPT [FILE]...",
    options: OPTIONS,
    notes: NOTES,
  });
  const parts = given.filter(([key]) => key === "expression" || key === "file").map(
    ([key, value]) =>
      key === "file" ? decodeSavedText(withInput(value, (input) => input.readAll())) : value,
  );
  const script = parts.length > 0 ? parts.join("\n") : operands.shift();
  if (script === undefined) throw new UsageError("missing script");
  const { inPlace, regexpExtended: extended, sandbox, posix, unbuffered } = options;
  if (inPlace !== undefined && operands.length === 0) throw new UsageError("-i needs a file");
  const newline = options.nullData ? "\0" : "\n";
  const commands = parseScript(toByteText(script), { extended, newline, sandbox });
  const quiet = options.quiet || /^#n(\n|$)/.test(script);
  const width = parseCount(options.lineLength ?? USUAL_WIDTH, "width");

  const screen = new Sink(stdout, newline);
  let files: Files;
  if (!attempt(() => files = new Files(commands, screen))) return CANNOT_WRITE;
  const editor = new Editor(commands, files!, { quiet, posix, unbuffered, width });
  let status = 0;
  const edit = (paths: string[], sink: Sink) => {
    const source = new Source(paths, newline);
    editor.run(source, sink);
    if (source.failed) status = UNREADABLE_INPUT;
    return !source.failed;
  };
  const editInPlace = (path: string) => {
    if (stat(path).kind !== FileKind.FILE) throw new Failure(`${path}: not a plain file`);
    if (inPlace) keepCopy(options.followSymlinks ? realPath(path) : path, inPlace);
    rewrite(path, (output) => {
      const whole = edit([path === "-" ? "./-" : path], new Sink(output, newline));
      if (!whole) throw new Failure(`${path}: not changed`);
    });
  };

  const paths = operands.length > 0 ? operands : ["-"];
  if (inPlace === undefined && !options.separate) edit(paths, screen);
  else {
    for (const path of paths) {
      if (editor.status !== undefined) break;
      if (inPlace === undefined) edit([path], screen);
      else if (!attempt(() => stat(path))) status = UNREADABLE_INPUT;
      else if (!attempt(() => editInPlace(path))) status = CANNOT_WRITE;
    }
  }
  files!.close();
  return status || (editor.status ?? 0);
});

/** A `*` in the suffix stands for the file's name. */
function keepCopy(path: string, suffix: string): void {
  const name = suffix.includes("*") ? suffix.split("*").join(path) : path + suffix;
  if (name === path) return;
  withDraft(name, (draft) => {
    const source = stat(path);
    copyContents(path, draft, source, false);
    keepAttributes(path, draft, source, EVERYTHING);
    checkFile(sys.rename(draft, name), name);
  });
}
