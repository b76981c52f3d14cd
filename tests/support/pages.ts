/**
 * Runs the commands of a page of the manual, and checks the output that it shows.
 *
 * In a `console` block, a line that starts with `$ ` is a command, and a `\` at its end continues
 * it. The lines up to the next command are its standard output and error, in which `...` stands
 * for any text. Each command has a new shell and must end with status 0.
 */
import assert from "node:assert/strict";
import { join } from "node:path";
import { PROJECT, scratch } from "./scratch.ts";
import { attempt, run } from "./tools.ts";

/** What the reader has in the checkout and a command may name. */
const LINKED = ["docs", "userland"];
/** `deno task` says what it runs. */
const BANNER = /^Task \S+ .*\n/gm;

/** The text of each of a page's blocks in one language. `page` is named from the checkout's top. */
export function codeBlocks(page, language) {
  const text = Deno.readTextFileSync(join(PROJECT, page));
  return [...text.matchAll(/^```(.*)\n([^]*?)^```$/gm)]
    .flatMap(([, marked, code]) => marked === language ? code : []);
}

/** A page's commands, each with the output that the page shows for it. */
function commandsOf(page) {
  return codeBlocks(page, "console").flatMap((block) =>
    block.split(/^\$ /m).slice(1).map((part) => {
      const [, command, shown] = part.match(/^((?:.*\\\n)*.*)\n([^]*)$/);
      return { command, shown };
    })
  );
}

/**
 * Runs a page's commands in order, in a scratch folder with default disks of its own. `skip`
 * matches those that cannot be run, such as one that needs a terminal. `cwd` is another folder to
 * run them in, such as a copy of the checkout.
 */
export function runPage(page, { skip, cwd } = {}) {
  using folder = scratch();
  const reader = folder.path("reader");
  Deno.mkdirSync(reader);
  run("ln", ["-s", ...LINKED.map((name) => join(PROJECT, name)), reader]);
  const env = { HORNERO_HOME: folder.path("home"), NO_COLOR: "1", INIT_CWD: cwd ?? reader };
  const commands = commandsOf(page).filter(({ command }) => !skip?.test(command));
  assert.notEqual(commands.length, 0, `${page} has no commands`);
  for (const { command, shown } of commands) {
    const options = { cwd: cwd ?? reader, env, stdin: "null" };
    const { code, stdout } = attempt("sh", ["-c", `exec 2>&1\n${command}`], options);
    const printed = stdout.replace(BANNER, "");
    const report = `${page}: $ ${command}\nshows:\n${shown}printed:\n${printed}status ${code}`;
    assert.ok(code === 0 && toPattern(shown).test(printed), report);
  }
}

/** A line that is only `...` may also stand for no line at all. */
function toPattern(shown) {
  const parts = shown.split(/^\.\.\.\n|\.\.\./m).map(RegExp.escape);
  return new RegExp(`^${parts.join("[^]*")}$`);
}
