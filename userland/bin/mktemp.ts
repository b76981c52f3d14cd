/** `mktemp`. */
import { Errno } from "../../kernel/abi/errno.ts";
import { Mode } from "../../kernel/abi/syscalls.ts";
import { statIfExists } from "../lib/files/files.ts";
import { join } from "../lib/files/path.ts";
import { checkFile, UsageError } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attempt, main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

const LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
const TRIES = 1000;
const PRIVATE_FILE = 0o600;
const PRIVATE_FOLDER = 0o700;

main(() => {
  const { options, operands: [given] } = parseArguments({
    summary: "Make a file or a folder with a new name, and print the name",
    operands: "[TEMPLATE]",
    count: [0, 1],
    options: {
      directory: ["d", "make a folder"],
      dryRun: ["u", "make nothing, and only print a name"],
      quiet: ["q", "say nothing if it cannot be made"],
      suffix: ["=SUFFIX", "add this to the template"],
      p: ["p=FOLDER", "make it in FOLDER"],
      tmpdir: ["t [=FOLDER]", "make it in FOLDER, or else in $TMPDIR or /tmp"],
    },
    notes: "TEMPLATE has at least three X in a row. Without one, it is -t tmp.XXXXXXXXXX.",
  });
  const template = given ?? "tmp.XXXXXXXXXX";
  const [, start = "", marks, end = ""] = /^(.*?)(X{3,})([^X/]*)$/s.exec(template) ?? [];
  if (!marks) throw new UsageError(`too few X in '${template}'`);
  const { suffix = end, tmpdir = options.p } = options;
  if (end !== "" && options.suffix !== undefined || suffix.includes("/")) {
    throw new UsageError(`invalid suffix '${suffix}'`);
  }
  const placed = tmpdir !== undefined || given === undefined;
  if (placed && start.startsWith("/")) throw new UsageError(`'${template}' is in another folder`);
  const folder = placed ? tmpdir || options.p || sys.environment.get("TMPDIR") || "/tmp" : "";

  const letter = () => LETTERS[Math.floor(Math.random() * LETTERS.length)]!;
  const make = (path: string) => {
    if (options.dryRun) return statIfExists(path, false) ? -Errno.EEXIST : 0;
    if (options.directory) return sys.mkdir(path);
    return sys.open(path, Mode.WRITE | Mode.CREATE | Mode.EXCLUSIVE);
  };
  attempt(() => {
    for (let tried = 1;; tried++) {
      const path = join(folder, start + marks.replace(/X/g, letter) + suffix);
      const result = make(path);
      if (result === -Errno.EEXIST && tried < TRIES) continue;
      checkFile(result, join(folder, template));
      // A volume that keeps no modes refuses.
      sys.setAttributes(path, { mode: options.directory ? PRIVATE_FOLDER : PRIVATE_FILE });
      return print(path);
    }
  }, options.quiet);
});
