/**
 * The `hornero` command: it parses the command line, calls the code that does the work, and reports.
 *
 * That code is imported only once its command is chosen, so no command pays for loading another.
 * A user's mistake gets one line and no stack. `docs/commands.md` is the reference.
 */
import { examples, fromTask } from "./cli/arguments.ts";
import { addImageCommands } from "./cli/image.ts";
import { addLabCommands } from "./cli/lab.ts";
import { addMachineCommands } from "./cli/machine.ts";
import { Command } from "./cli/parser/command.ts";
import { runCommand } from "./cli/parser/parse.ts";
import { addProgramCommands } from "./cli/programs.ts";
import { requireDeno } from "./host/deno_version.ts";
import { Errno, SystemError } from "./kernel/abi/errno.ts";
import { printable } from "./kernel/abi/text.ts";
import { VERSION } from "./machine/version.ts";

enum Status {
  FAILED = 1,
  /** What a shell reports for a command that SIGPIPE has ended. */
  READER_GONE = 141,
}

const hornero = new Command("hornero")
  .description("A microkernel operating system, and tools for its disks and programs.")
  .version(VERSION);
examples(hornero, "boot", "exec 'ls /disk/bin'", "image ls disk.img", "help boot");

addMachineCommands(hornero);
addImageCommands(hornero);
addProgramCommands(hornero);
addLabCommands(hornero);

try {
  requireDeno();
  await runCommand(hornero, Deno.args.slice(fromTask ? 1 : 0));
} catch (error) {
  Deno.exit(report(error));
}

/** Tells the user what went wrong, and returns the exit status. A bug is thrown on, with its stack. */
function report(error: unknown): number {
  // Closing an image can fail after its command has, and the user should hear of both.
  if (error instanceof SuppressedError) return report(error.suppressed) && report(error.error);
  if (!(error instanceof SystemError)) throw error;
  if (error.errno === Errno.EPIPE) return Status.READER_GONE;
  console.error("hornero:", printable(error.message.trim()));
  return Status.FAILED;
}
