/** `edit`: a full-screen editor in the manner of nano. */
import { SystemError } from "../../../kernel/abi/errno.ts";
import { Signal } from "../../../kernel/abi/syscalls.ts";
import { Failure, UsageError } from "../../lib/program/errors.ts";
import { parseArguments } from "../../lib/program/options.ts";
import { main } from "../../lib/program/program.ts";
import { withScreen } from "../../lib/terminal/screen.ts";
import * as sys from "../../lib/sys.ts";
import { terminalSize } from "../../lib/terminal/terminal.ts";
import { Document } from "./document.ts";
import { Editor, type OpenFile } from "./editor.ts";
import { load, PLAIN, save, unusedName } from "./file.ts";

/** These end the editor, but only after it has saved what would be lost. */
const FATAL_SIGNALS = [Signal.HANGUP, Signal.INTERRUPT, Signal.TERMINATE];

main(() => {
  const { operands } = parseArguments({
    summary: "Edit a text file on the whole screen",
    operands: "[+LINE] [FILE]",
    notes: "The keys are shown under the text: ^S is Ctrl+S, and M-E is Alt+E.",
  });
  const line = /^\+\d+$/.test(operands[0] ?? "") ? Number(operands.shift()) : 1;
  const [name = "", extra] = operands;
  if (extra !== undefined) throw new UsageError(`extra operand '${extra}'`);
  if (!terminalSize(0)) throw new Failure("needs a console, or a serial line in telnet mode");
  const { text, format, notice } = name ? load(name) : { text: "", format: PLAIN, notice: "" };
  const file = { name, format, document: new Document(text) };
  file.document.moveTo(line - 1, 0);
  sys.catchSignals(...FATAL_SIGNALS);
  try {
    if (withScreen(0, (screen) => new Editor(screen, file, notice).run())) return;
  } catch (error) {
    // A signal, or a terminal that has gone.
    if (!(error instanceof SystemError)) throw error;
  }
  sys.catchSignals(...FATAL_SIGNALS);
  throw new Failure(`stopped${rescue(file)}`);
});

function rescue({ name, document, format }: OpenFile): string {
  if (!document.isModified) return "";
  const path = unusedName(`${name || "edit"}.save`);
  save(path, document.lines, format);
  return `; the changes are in ${path}`;
}
