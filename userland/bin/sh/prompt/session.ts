/**
 * An interactive shell: prompt, read, run, and again.
 *
 * Only `exit`, the end of the input or a hang-up ends it. After anything else, even a program that
 * died with the terminal in raw mode, there is a working prompt.
 */
import { SystemError } from "../../../../kernel/abi/errno.ts";
import { Control, Signal, SIGNALLED } from "../../../../kernel/abi/syscalls.ts";
import { printable } from "../../../../kernel/abi/text.ts";
import { isFailure } from "../../../lib/program/errors.ts";
import * as sys from "../../../lib/sys.ts";
import { CSI, terminalSize, withRawMode } from "../../../lib/terminal/terminal.ts";
import { takeEndedJobs } from "../builtins/jobs.ts";
import { expandText } from "../expand/words.ts";
import { Interrupted, Return } from "../jumps.ts";
import { parseDocument, Parser } from "../parse/parser.ts";
import { ParseError, Source } from "../parse/source.ts";
import { NOTHING } from "../parse/syntax.ts";
import { execute } from "../run/execute.ts";
import { reportMistake } from "../run/scripts.ts";
import { catchSignalsFor } from "../process/signals.ts";
import { inputLine } from "../state/io.ts";
import { actOnSignals } from "../run/traps.ts";
import { type Shell, workingFolder } from "../state/shell.ts";
import { Editor } from "./editor.ts";
import { remember } from "./history.ts";

/** Back to the main screen, with plain colours and a cursor. */
const RESET_SCREEN = `${CSI}?1049l${CSI}m${CSI}?25h`;

/** Takes commands from standard input until it ends, and gives the last status. */
export function interact(shell: Shell): number {
  shell.interactive = true;
  catchSignalsFor(shell);
  const mode = sys.control(shell.descriptors.real(0), Control.GET_TERMINAL);
  for (;;) {
    try {
      actOnSignals(shell);
      restoreTerminal(shell, mode);
      shell.tell(takeEndedJobs(shell));
      let lines = 0;
      const source = new Source("", () => readLine(shell, lines++ === 0 ? "PS1" : "PS2"));
      const command = new Parser(source).nextLine();
      if (command === undefined) return shell.status;
      if (command !== NOTHING) execute(shell, command);
    } catch (jump) {
      if (jump instanceof Interrupted) shell.status = SIGNALLED + Signal.INTERRUPT;
      else shell.status = jump instanceof Return ? jump.status : reportMistake(shell, jump);
      shell.script = undefined;
    }
  }
}

function restoreTerminal(shell: Shell, mode: number): void {
  const fd = shell.descriptors.real(0);
  if (mode < 0 || sys.control(fd, Control.GET_TERMINAL) === mode) return;
  sys.control(fd, Control.SET_TERMINAL, mode);
  if (terminalSize(fd)) shell.tell(RESET_SCREEN);
}

/** A line with its newline, or nothing if the input has ended or can no longer be read. */
function readLine(shell: Shell, promptName: "PS1" | "PS2"): string | undefined {
  const fd = shell.descriptors.real(0);
  const size = terminalSize(shell.descriptors.real(2)) && terminalSize(fd);
  const prompt = promptText(shell, promptName, size !== undefined);
  try {
    if (!size) {
      shell.tell(prompt);
      const line = inputLine(shell);
      remember(line.trimEnd());
      return line || undefined;
    }
    // A row of spaces wraps only if output stopped in mid-row, which the prompt must not share.
    const lastRow = prompt.lastIndexOf("\n") + 1;
    if (promptName === "PS1") shell.tell(`${" ".repeat(size.columns)}\r`);
    shell.tell(prompt.slice(0, lastRow));
    const line = withRawMode(
      fd,
      () => new Editor(shell, prompt.slice(lastRow), size.columns).read(),
    );
    if (line === undefined) return undefined;
    remember(line);
    return `${line}\n`;
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    shell.complain(`cannot read commands: ${error.message}`);
    return undefined;
  }
}

function promptText(shell: Shell, name: "PS1" | "PS2", hasColour: boolean): string {
  const template = shell.variables.value(name);
  if (template === undefined) {
    const folder = printable(workingFolder());
    return name === "PS2" ? "> " : hasColour ? `${CSI}1;32m${folder}${CSI}m$ ` : `${folder}$ `;
  }
  try {
    return expandText(shell, parseDocument(template));
  } catch (error) {
    // A prompt that failed every time would leave no way to mend it.
    if (!isFailure(error) && !(error instanceof ParseError)) throw error;
    shell.complain(`${name}: ${error.message}`);
    return template;
  }
}
