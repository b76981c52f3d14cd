/** Finding programs on `PATH`, running them, and waiting. */
import { check, Errno } from "../../../kernel/abi/errno.ts";
import { FileKind, makeStat } from "../../../kernel/abi/stat.ts";
import { join } from "../files/path.ts";
import { checkFile, FileError } from "../program/errors.ts";
import { flushOutput } from "../streams/writer.ts";
import * as sys from "../sys.ts";
import { interpreterFor } from "./scripts.ts";

/** Timers take 32 bits of milliseconds, so a long sleep is taken a day at a time. */
const LONGEST_SLEEP_MS = 24 * 60 * 60 * 1000;
const DEFAULT_PATH = "/disk/bin";

/** What may follow a command's name in the name of its file. */
export const PROGRAM_ENDINGS = [".pso", ".wasm"];

/** The folders of `PATH`. An empty entry is the current folder. */
export function programFolders(path: string = sys.environment.get("PATH") ?? DEFAULT_PATH) {
  return path.split(":").map((folder) => folder || ".");
}

/** The file that a command names: `NAME.pso`, `NAME.wasm` or `NAME`, on `PATH` if it has no `/`. */
export function findProgram(name: string, path?: string): string | undefined {
  const endings = name.includes("/") ? ["", ...PROGRAM_ENDINGS] : [...PROGRAM_ENDINGS, ""];
  const found = makeStat();
  for (const folder of name.includes("/") ? [""] : programFolders(path)) {
    for (const ending of endings) {
      const file = join(folder, name + ending);
      if (sys.stat(file, found) === 0 && found.kind === FileKind.FILE) return file;
    }
  }
  return undefined;
}

/** Starts a program or a script from `PATH`, such as `["ls", "-l"]`, and returns its pid. */
export function startCommand(args: string[], options: Omit<sys.RunOptions, "args"> = {}): number {
  const [name = ""] = args;
  const file = findProgram(name);
  if (file === undefined) {
    const isThere = name.includes("/") && sys.stat(name, makeStat()) === 0;
    throw new FileError(isThere ? Errno.EACCES : Errno.ENOENT, name);
  }
  flushOutput();
  const pid = sys.run(file, { ...options, args });
  if (pid !== -Errno.ENOEXEC) return checkFile(pid, name);
  const script = interpreterFor(file, args, findProgram);
  return checkFile(sys.run(script.program, { ...options, args: script.args }), name);
}

/** Runs a command from `PATH`, such as `["ls", "-l"]`, to its end, and returns its status. */
export function runCommand(args: string[], options: Omit<sys.RunOptions, "args"> = {}): number {
  return check(sys.wait(startCommand(args, options)));
}

/** Flushes output, and does nothing for a while. */
export function sleep(ms: number): void {
  flushOutput();
  do check(sys.sleep(Math.min(ms, LONGEST_SLEEP_MS))); while ((ms -= LONGEST_SLEEP_MS) > 0);
}
