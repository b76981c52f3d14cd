/**
 * The system library, which a program imports as `hornero/system`.
 *
 * Everything is synchronous. The functions here throw when they fail. Those of `sys` are the
 * system calls themselves, and return a negated errno.
 *
 * ```ts ignore
 * import { main, parseArguments, print, withInput } from "hornero/system";
 *
 * main(() => {
 *   const { options, operands } = parseArguments({
 *     summary: "Show a file's lines",
 *     options: { loud: ["l", "use capitals"] },
 *   });
 *   withInput(operands[0] ?? "-", (input) => {
 *     for (const line of input.lines()) print(options.loud ? line.toUpperCase() : line);
 *   });
 * });
 * ```
 *
 * @module
 */
export { check, describeErrno, Errno, SystemError } from "../../kernel/abi/errno.ts";
export { FileKind, makeStat } from "../../kernel/abi/stat.ts";
export type { Attributes, DirectoryEntry, Space, Stat } from "../../kernel/abi/stat.ts";
export { Clock, Control, Mode, Ready, Signal, Terminal } from "../../kernel/abi/syscalls.ts";
export { type ProcessGlobal, Syscall, Whence } from "../../kernel/abi/syscalls.ts";
export { decodeText, encodeText, printable } from "../../kernel/abi/text.ts";
export { Failure, FileError, UsageError } from "./program/errors.ts";
export { listFolder, openWriter, readFile, readText, stat, writeFile } from "./files/files.ts";
export { parseArguments } from "./program/options.ts";
export type { Arguments, Options, OptionTable, Usage } from "./program/options.ts";
export { basename, dirname, join } from "./files/path.ts";
export { runCommand, sleep } from "./processes/processes.ts";
export { attempt, exit, main, warn } from "./program/program.ts";
export { openReader, Reader, stdin, withInput } from "./streams/reader.ts";
export { args, environment, type RunOptions } from "./sys.ts";
export { isTerminal, print, stderr, stdout, Writer } from "./streams/writer.ts";
/** The system calls, one function each. */
export * as sys from "./sys.ts";
