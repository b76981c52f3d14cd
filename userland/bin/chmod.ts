/** `chmod`. Modes are kept on the disk for other systems, and not enforced here. */
import { FileKind, type Stat } from "../../kernel/abi/stat.ts";
import { CHANGE_OPTIONS, changeEach } from "../lib/files/changes.ts";
import { stat } from "../lib/files/files.ts";
import { formatMode, octalMode, parseMode } from "../lib/files/modes.ts";
import { quoted } from "../lib/files/names.ts";
import { checkFile, Failure, UsageError } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  // `-x` is a mode, not an option.
  const args = sys.args.slice(1);
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  const isMode = (arg: string, at: number) =>
    at < end && /^-[rwxXstugo0-7][-+=,ugoarwxXst0-7]*$/.test(arg);
  const dashed = args.filter(isMode).join();
  const { options, operands } = parseArguments({
    summary: "Set the permission bits of files",
    operands: "MODE FILE...",
    count: [1],
    options: CHANGE_OPTIONS,
    notes: "MODE is octal, such as 644, or changes, such as u+x,go-w or g=u.",
  }, args.filter((arg, at) => !isMode(arg, at)));
  const spelling = options.reference === undefined
    ? dashed || operands.shift()!
    : `=${octalMode(stat(options.reference).mode)}`;
  const newMode = parseMode(spelling, sys.umask());
  if (operands.length === 0) throw new UsageError("missing operand");
  const spell = (file: Stat) => `${octalMode(file.mode)} (${formatMode(file).slice(1)})`;

  changeEach(operands, options, "top", ({ path, stat: old }) => {
    if (old.kind === FileKind.SYMLINK) return undefined;
    const mode = newMode(old);
    checkFile(sys.setAttributes(path, { mode }), path);
    if (dashed && mode & ~parseMode(spelling)(old)) {
      throw new Failure(`${path}: the umask kept its mode at ${spell({ ...old, mode })}`);
    }
    const how = mode === old.mode ? "retained as" : `changed from ${spell(old)} to`;
    return [`mode of ${quoted(path)} ${how} ${spell({ ...old, mode })}`, mode !== old.mode];
  });
});
