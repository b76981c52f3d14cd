/** `mkdir`. */
import { Errno } from "../../kernel/abi/errno.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { checkFile } from "../lib/program/errors.ts";
import { statIfExists } from "../lib/files/files.ts";
import { parseMode } from "../lib/files/modes.ts";
import { parseArguments } from "../lib/program/options.ts";
import { dirname } from "../lib/files/path.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";
import { print } from "../lib/streams/writer.ts";

const FULL_ACCESS = 0o777;

main(() => {
  const { options, operands } = parseArguments({
    summary: "Make folders",
    operands: "FOLDER...",
    count: [1],
    options: {
      parents: ["p", "make the folders on the way too, and accept one that exists"],
      mode: ["m=MODE", "set the mode, as chmod does"],
      verbose: ["v", "say what is made"],
    },
  });
  const mode = options.mode === undefined
    ? undefined
    : parseMode(options.mode)({ kind: FileKind.DIRECTORY, mode: FULL_ACCESS });

  /** Says whether the folder is new. */
  const make = (path: string): boolean => {
    let result = sys.mkdir(path);
    if (options.parents && result === -Errno.ENOENT && path !== "" && dirname(path) !== path) {
      make(dirname(path));
      result = sys.mkdir(path);
    }
    if (options.parents && result < 0 && statIfExists(path)?.kind === FileKind.DIRECTORY) {
      return false;
    }
    checkFile(result, path);
    if (options.verbose) print(`mkdir: created directory '${printable(path)}'`);
    return true;
  };
  attemptEach(operands, (path) => {
    if (make(path) && mode !== undefined) checkFile(sys.setAttributes(path, { mode }), path);
  });
});
