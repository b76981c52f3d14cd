/** `chmod`. Modes are kept on the disk for other systems, and not enforced here. */
import { FileKind, type Stat } from "../../kernel/abi/stat.ts";
import { checkFile } from "../lib/program/errors.ts";
import { stat } from "../lib/files/files.ts";
import { parseMode } from "../lib/files/modes.ts";
import { parseArguments } from "../lib/program/options.ts";
import { join } from "../lib/files/path.ts";
import { attemptEach, main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";
import { walk } from "../lib/files/walk.ts";

main(() => {
  // `-x` is a mode, not an option.
  const isMode = (arg: string) => /^-[rwxXst][-+=,ugoarwxXst]*$/.test(arg);
  const args = sys.args.slice(1);
  const dashed = args.findIndex(isMode);
  const removal = dashed < 0 || args.slice(0, dashed).includes("--") ? [] : args.splice(dashed, 1);
  const { options, operands } = parseArguments({
    summary: "Set the permission bits of files",
    operands: "MODE FILE...",
    count: [2 - removal.length],
    options: { recursive: ["R", "change all that is in folders too"] },
    notes: "MODE is octal, such as 644, or changes, such as u+x,go-w.",
  }, args);
  const newMode = parseMode(removal[0] ?? operands.shift()!);
  const change = (path: string, file: Stat) => {
    if (file.kind === FileKind.SYMLINK) return;
    checkFile(sys.setAttributes(path, { mode: newMode(file) }), path);
  };
  attemptEach(operands, (path) => {
    const file = stat(path);
    if (!options.recursive || file.kind !== FileKind.DIRECTORY) change(path, file);
    else walk(join(path, ""), { enter: (visit) => change(visit.path, visit.stat) });
  });
});
