/**
 * The driver of `cc` and `c++`.
 *
 * One module holds Clang and its linker, but under WASI Clang cannot start the steps of a build. So
 * it is asked to list them, with `-###`, and each is then run here, in a new instance of the module.
 */
import { Mode } from "../../../kernel/abi/syscalls.ts";
import { decodeText } from "../../../kernel/abi/text.ts";
import { listFolder, openFile, readFile, statIfExists } from "../../lib/files/files.ts";
import { checkFile } from "../../lib/program/errors.ts";
import { stderr, stdout } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";
import { Exit } from "../runtime.ts";
import { folderOf, launchOf, loadExtra } from "./extra.ts";

/** What both commands say in their help. */
export const NOTES = "The options are Clang's, and -help lists them. The result is a WebAssembly " +
  "program, which runs as it is. <pso.h> is at hand. 'hornero install cc', on the host, " +
  "fetches the compiler.";

const HOME = folderOf("cc");
/** Parts of POSIX that wasi-libc has only for those who ask. */
const EMULATED = ["getpid", "mman", "process-clocks", "signal"];
const COMPILE_FLAGS = [
  "--start-no-unused-arguments",
  `--sysroot=${HOME}`,
  `-resource-dir=${HOME}`,
  "-idirafter/disk/lib/include",
  ...EMULATED.map((name) => `-D_WASI_EMULATED_${name.toUpperCase().replace("-", "_")}`),
  // The C++ library was built without them.
  "-fno-exceptions",
  ...["-mllvm", "-wasm-enable-sjlj"],
  "--end-no-unused-arguments",
];
/** Linux's size of stack. Placed first, it overflows into a trap and not into the program's data. */
const LINK_FLAGS = ["-z", `stack-size=${8 * 1024 * 1024}`, "--stack-first"];
/** With `chdir` in it the C library makes every path absolute, and so none has two readings. */
const LIBRARY_FLAGS = [
  "--undefined=chdir",
  "-lc-printscan-long-double",
  "-lsetjmp",
  ...EMULATED.map((name) => `-lwasi-emulated-${name}`),
];
const PROGRAM_MODE = 0o777;
/** Descriptors from here on are out of the way of those that a module is given. */
const KEPT_STREAMS = 200;

const WORD = /"((?:\\.|[^"\\])*)"/gs;
const STEP = /^(?: "(?:\\.|[^"\\])*")+\n/gms;
const BANNER =
  /^(clang version|Target:|Thread model:|InstalledDir:|Build config:| \(in-process).*\n/gm;

/** Does what `clang` or `clang++` would with these arguments, and returns its status. */
export function compile(driver: "clang" | "clang++", args: string[]): number {
  const llvm = loadExtra("cc");
  const run = (words: string[]) => llvm.run({ ...launchOf(["llvm", ...words]), exit: leave });
  return inTemporaryFolder((folder) => {
    const listing = `${folder}/steps`;
    const command = [driver, ...COMPILE_FLAGS, ...args];
    const status = withOutputIn(listing, () => run([driver, "-###", ...command.slice(1)]));
    const text = decodeText(readFile(listing));
    const steps = text.match(STEP);
    // With no step to start, as for `--version` or a mistake, Clang needs no help.
    if (status !== 0 || !steps || args.includes("-###")) return run(command);
    stderr.write(args.includes("-v") ? text : text.replace(STEP, "").replace(BANNER, ""));
    for (const step of steps) {
      const words = Array.from(step.matchAll(WORD), ([, word]) => word!.replace(/\\(.)/gs, "$1"));
      // A step's first word is the path of its program, which is empty for Clang itself.
      const status = words[0] === "" ? run(words.slice(1)) : link(words.slice(1), run);
      if (status !== 0) return status;
    }
    return 0;
  });
}

function link(args: string[], run: (words: string[]) => number): number {
  const withLibraries = args.flatMap((word) => word === "-lc" ? [...LIBRARY_FLAGS, word] : word);
  const status = run(["wasm-ld", ...LINK_FLAGS, ...withLibraries]);
  const output = args[args.lastIndexOf("-o") + 1]!;
  // The system does not enforce the mode, so a volume that cannot keep it loses nothing.
  if (status === 0 && statIfExists(output)?.size) {
    sys.setAttributes(output, { mode: PROGRAM_MODE & ~sys.umask() });
  }
  return status;
}

function leave(status: number): never {
  throw new Exit(status);
}

/** Clang names the files that pass between steps after `TMPDIR`. */
function inTemporaryFolder(action: (folder: string) => number): number {
  const stem = `${sys.environment.get("TMPDIR") || "/tmp"}/cc${sys.getpid()}`;
  let folder = sys.absolute(stem);
  while (statIfExists(folder, false)) folder += "-";
  checkFile(sys.mkdir(folder), folder);
  sys.environment.set("TMPDIR", folder);
  try {
    return action(folder);
  } finally {
    for (const { name } of listFolder(folder)) sys.unlink(`${folder}/${name}`);
    sys.rmdir(folder);
  }
}

function withOutputIn(path: string, action: () => number): number {
  const streams = [stdout.fd, stderr.fd];
  const file = openFile(path, Mode.WRITE | Mode.CREATE);
  for (const fd of streams) {
    sys.dup(fd, KEPT_STREAMS + fd);
    sys.dup(file, fd);
  }
  sys.close(file);
  const status = action();
  for (const fd of streams) sys.dup(KEPT_STREAMS + fd, fd);
  return status;
}
