/** Scripts. The kernel runs only programs, so whoever starts a script starts its interpreter. */
import { Errno } from "../../../kernel/abi/errno.ts";
import { decodeProgram, refuseHeader } from "../../../kernel/abi/pso.ts";
import { readFile } from "../files/files.ts";
import { basename } from "../files/path.ts";
import { FileError } from "../program/errors.ts";
import { withInput } from "../streams/reader.ts";
import { decodeSavedText } from "../streams/saved_text.ts";

/** The shell's own program, which runs a script whatever `PATH` says. */
export const SHELL_PROGRAM = "/disk/bin/sh.pso";

/** Whether a file that starts with these bytes is text, however its editor saved it. */
export function isScript(start: Uint8Array): boolean {
  const [firstLine = ""] = decodeSavedText(start).split("\n", 1);
  return !firstLine.includes("\0") && refuseHeader(start) !== undefined;
}

/**
 * What to run in place of a file that `run` has refused with ENOEXEC. `find` looks a command up.
 * It throws a `FileError` that says why, if the file is no script or its interpreter is missing.
 */
export function interpreterFor(
  file: string,
  [name = file, ...rest]: string[],
  find: (name: string) => string | undefined,
): { program: string; args: string[] } {
  const start = withInput(file, (input) => input.read().slice());
  if (/\.(pso|wasm)$/.test(file) || !isScript(start)) {
    const damage = refuseHeader(start) ?? decodeProgram(readFile(file));
    throw new FileError(Errno.ENOEXEC, name, typeof damage === "string" ? damage : undefined);
  }
  const [interpreter = "sh", ...options] = firstLineWords(start);
  // A script from elsewhere names the folder that its interpreter had there.
  const bare = basename(interpreter);
  const program = bare === "sh" ? SHELL_PROGRAM : find(interpreter) ?? find(bare);
  if (program === undefined) {
    throw new FileError(Errno.ENOENT, name, `${interpreter}: no such interpreter`);
  }
  return { program, args: [interpreter, ...options, file, ...rest] };
}

/** The words of a `#!` line. An `env` that only looks its command up is left out. */
function firstLineWords(start: Uint8Array): string[] {
  const words = /^#!(.*)/.exec(decodeSavedText(start))?.[1]?.match(/\S+/g) ?? [];
  if (basename(words[0] ?? "") !== "env") return words;
  const command = words.slice(words[1] === "-S" ? 2 : 1);
  return /^-|=/.test(command[0] ?? "") ? ["env", ...command] : command;
}
