/**
 * An interactive shell: prompt, read, run, and again.
 *
 * Only `exit`, the end of the input or a hang-up ends it. After anything else, even a program that
 * died with the terminal in raw mode, there is a working prompt.
 */
import { Errno, SystemError } from "../../../../kernel/abi/errno.ts";
import { Control, Signal, SIGNALLED, Terminal } from "../../../../kernel/abi/syscalls.ts";
import { printable } from "../../../../kernel/abi/text.ts";
import * as sys from "../../../lib/sys.ts";
import {
  CSI,
  type Key,
  readKey,
  terminalSize,
  withRawMode,
} from "../../../lib/terminal/terminal.ts";
import { takeEndedJobs } from "../builtins/jobs.ts";
import { expandVariable } from "../expand/words.ts";
import { Interrupted, Leaving } from "../jumps.ts";
import { reportMistake } from "../run/endings.ts";
import { runSource } from "../run/scripts.ts";
import { historyOf, remember } from "../state/history.ts";
import { inputLine } from "../state/io.ts";
import { type Shell, workingFolder } from "../state/shell.ts";
import { complete } from "./complete.ts";
import { type Desk, Editor } from "./editor.ts";
import { sourceOnInput } from "./input.ts";

/** Back to the main screen, with plain colours and a cursor. */
const RESET_SCREEN = `${CSI}?1049l${CSI}m${CSI}?25h`;
/** Asks the terminal to mark what is pasted, and to stop. */
const MARK_PASTES = `${CSI}?2004h`;
const PLAIN_PASTES = `${CSI}?2004l`;
/** With these bits a terminal can still be used, so a mode that `stty` set may stay. */
const USABLE = Terminal.TEXT | Terminal.SIGNALS;
/** `set -o ignoreeof` gives way after this many in a row, since the terminal may have gone. */
const MAX_IGNORED_ENDS = 10;

/** From now on Ctrl+C stops the running command, and not the shell. */
export function becomeInteractive(shell: Shell): void {
  shell.interactive = true;
  shell.flags += "i";
  shell.traps.catchInterrupt();
}

/** Takes commands from standard input until it ends, and gives the last status. */
export function interact(shell: Shell): number {
  let mode = sys.control(shell.descriptors.real(0), Control.GET_TERMINAL);
  const next = (isBegun: boolean) => {
    if (isBegun) return readLine(shell, "PS2");
    shell.interpreter.actOnSignals(shell);
    mode = mendTerminal(shell, mode);
    shell.tell(takeEndedJobs(shell));
    for (let ends = 0;; ends++) {
      const line = readLine(shell, "PS1");
      if (line !== "" || !shell.options.ignoreeof || ends === MAX_IGNORED_ENDS) return line;
      shell.tell("Type exit to leave.\n");
    }
  };
  for (;;) {
    try {
      runSource(shell, sourceOnInput(shell, next), true);
      if (shell.leaving === Leaving.NOTHING) return shell.status;
    } catch (jump) {
      const isInterrupt = jump instanceof Interrupted;
      shell.status = isInterrupt ? SIGNALLED + Signal.INTERRUPT : reportMistake(shell, jump);
    }
    Object.assign(shell, { script: undefined, leaving: Leaving.NOTHING });
  }
}

/** Puts back the terminal's mode, unless the last command meant to change it. Gives the mode. */
function mendTerminal(shell: Shell, before: number): number {
  const fd = shell.descriptors.real(0);
  const mode = sys.control(fd, Control.GET_TERMINAL);
  if (before < 0 || mode === before) return mode;
  if ((mode & USABLE) === USABLE && shell.status === 0) return mode;
  sys.control(fd, Control.SET_TERMINAL, before);
  if (terminalSize(fd)) shell.tell(RESET_SCREEN);
  return before;
}

/** A line with its newline, or "" if the input has ended. */
function readLine(shell: Shell, promptName: "PS1" | "PS2"): string {
  const fd = shell.descriptors.real(0);
  const size = terminalSize(shell.descriptors.real(2)) && terminalSize(fd);
  const prompt = expandVariable(shell, promptName) ??
    (promptName === "PS1" ? usualPrompt(size !== undefined) : "");
  let line;
  if (size) {
    // A row of spaces wraps only if output stopped in mid-row, which the prompt must not share.
    const lastRow = prompt.lastIndexOf("\n") + 1;
    const freshRow = promptName === "PS1" ? `${" ".repeat(size.columns)}\r` : "";
    const desk = deskOf(shell, fd, size.columns);
    shell.tell(MARK_PASTES + freshRow + prompt.slice(0, lastRow));
    try {
      const text = withRawMode(fd, () => new Editor(desk, prompt.slice(lastRow)).read());
      line = text === undefined ? "" : `${text}\n`;
    } finally {
      desk.write(PLAIN_PASTES);
    }
  } else {
    shell.tell(prompt);
    line = inputLine(shell, shell.descriptors.get(0));
  }
  if (line.endsWith("\n")) remember(shell.variables, line.replace(/\n+$/, ""));
  return line;
}

function usualPrompt(hasColour: boolean): string {
  const folder = printable(workingFolder());
  return hasColour ? `${CSI}1;32m${folder}${CSI}m$ ` : `${folder}$ `;
}

function deskOf(shell: Shell, fd: number, columns: number): Desk {
  return {
    columns,
    usesVi: shell.options.vi,
    readKey: () => awaitKey(shell, fd),
    // A telnet client may say in mid-line that it echoes for itself, and then it has no size.
    write: (text) => terminalSize(fd) && shell.tell(text),
    complete: (line) => complete(shell, line),
    history: () => historyOf(shell.variables).lines,
  };
}

function awaitKey(shell: Shell, fd: number): Key | undefined {
  for (;;) {
    try {
      return readKey(fd);
    } catch (error) {
      if (!(error instanceof SystemError) || error.errno !== Errno.EINTR) throw error;
      shell.interpreter.actOnSignals(shell);
    }
  }
}
