/** The parts of a `find` expression that do something. */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { openWriter, realPath } from "../../lib/files/files.ts";
import { shownName } from "../../lib/files/names.ts";
import { basename, dirname } from "../../lib/files/path.ts";
import { removeOne } from "../../lib/files/remove.ts";
import { Batch, COMMAND_BYTES } from "../../lib/processes/batch.ts";
import { runCommand } from "../../lib/processes/processes.ts";
import { confirm } from "../../lib/program/confirm.ts";
import { Failure, UsageError } from "../../lib/program/errors.ts";
import { attempt } from "../../lib/program/program.ts";
import { stdout, type Writer } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";
import { describe } from "./describe.ts";
import type { Plan, Primary, Test } from "./plan.ts";

const LISTING = "%9i %6k %M %3n %-8u %-8g %8s %Tb %Te %TR %p";

/** The files that are printed to, by name. */
const outputs = new Map<string, Writer>();

/** The action of a name such as `print`, if there is one. */
export function actionNamed(name: string): Primary | undefined {
  if (name === "prune") return (_, plan) => () => plan.pruned = true;
  if (name === "quit") return (_, plan) => () => plan.over = true;
  const [, toFile, printer] = /^(f?)(print[0f]?|ls)$/.exec(name) ?? [];
  if (!printer && !/^(delete|(exec|ok)(dir)?)$/.test(name)) return undefined;
  return (value, plan) => {
    plan.acts = true;
    if (printer) return printing(printer, toFile ? outputTo(value(), plan) : stdout, value);
    if (name !== "delete") return executing(name, value, plan);
    plan.contentsFirst = true;
    return (file) => file.path === "." || attempt(() => removeOne(file));
  };
}

function outputTo(path: string, plan: Plan): Writer {
  if (!outputs.has(path)) {
    const output = openWriter(path);
    outputs.set(path, output);
    plan.finishers.push(() => output.close());
  }
  return outputs.get(path)!;
}

function printing(name: string, output: Writer, value: () => string): Test {
  const format = name === "printf" ? value() : LISTING;
  const end = name === "print0" ? "\0" : "\n";
  return (file) => {
    const isLink = name === "ls" && file.kind === FileKind.SYMLINK;
    if (name === "printf") output.write(describe(format, file));
    else if (name === "ls") output.write(describe(format + (isLink ? " -> %l" : ""), file) + end);
    else output.write(shownName(file.path) + end);
    return true;
  };
}

/** `COMMAND ;` runs for each file, and `COMMAND {} +` for many at once. */
function executing(name: string, value: () => string, plan: Plan): Test {
  const [asks, inFolder] = [name.startsWith("ok"), name.endsWith("dir")];
  const command: string[] = [];
  let word;
  while ((word = value()) !== ";" && (word !== "+" || asks || command.at(-1) !== "{}")) {
    command.push(word);
  }
  if (command.length === 0) throw new UsageError(`-${name} needs a command`);
  const folderOf = (path: string) => inFolder ? dirname(path) : ".";
  const nameOf = (path: string) => inFolder && path !== "/" ? `./${basename(path)}` : path;
  if (word === ";") {
    return ({ path }) => {
      if (asks && !confirm(`run ${command[0]} on`, path)) return false;
      const args = command.map((word) => word.split("{}").join(nameOf(path)));
      let status = 1;
      attempt(() => status = runIn(folderOf(path), args));
      return status === 0;
    };
  }
  command.pop();
  if (command.some((word) => word.includes("{}"))) throw new UsageError("'{} +' takes one {}");
  let folder = ".";
  const batch = new Batch(COMMAND_BYTES, (paths) => {
    attempt(() => {
      const status = runIn(folder, [...command, ...paths]);
      if (status !== 0) throw new Failure(`${command[0]}: ended with status ${status}`);
    });
  });
  plan.finishers.push(() => batch.flush());
  return ({ path }) => {
    if (folderOf(path) !== folder) batch.flush();
    folder = folderOf(path);
    batch.add(nameOf(path));
    return true;
  };
}

function runIn(folder: string, args: string[]): number {
  if (folder === ".") return runCommand(args);
  const own = sys.absolute(".");
  sys.environment.set("PWD", realPath(folder));
  try {
    return runCommand(args);
  } finally {
    sys.environment.set("PWD", dirname(own));
  }
}
