/** `mkdir`. */
import { FileKind } from "../../kernel/abi/stat.ts";
import { makeFolders } from "../lib/files/files.ts";
import { FULL_ACCESS, parseMode } from "../lib/files/modes.ts";
import { quoted } from "../lib/files/names.ts";
import { checkFile } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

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
    : parseMode(options.mode, sys.umask())({ kind: FileKind.DIRECTORY, mode: FULL_ACCESS });
  attemptEach(operands, (path) => {
    const made = (folder: string) => {
      if (folder === path && mode !== undefined) checkFile(sys.setAttributes(path, { mode }), path);
      if (options.verbose) print(`mkdir: created directory ${quoted(folder)}`);
    };
    if (options.parents) return makeFolders(path, made);
    checkFile(sys.mkdir(path), path);
    made(path);
  });
});
