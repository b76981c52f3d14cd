/** `just_bash.ts FOLDER LINE` runs a line on a copy of a folder in memory. It prints the time, then its output. */
// It is large, and only this row needs it, so it stays out of deno.json and the lock file.
// deno-lint-ignore no-import-prefix
import { Bash } from "npm:just-bash@3.6.0";
import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";

const [folder, line] = Deno.args;
const files = Object.fromEntries(
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name))
    .map((path) => [`/home/tree/${relative(folder, path)}`, readFileSync(path, "utf8")]),
);
const executionLimits = { maxLoopIterations: 1e9, maxCommandCount: 1e9 };
// It warns, on standard output, of what it cannot lock down under Deno.
const print = console.log;
console.log = console.debug = console.warn = () => {};
const bash = new Bash({ files, cwd: "/home", executionLimits });
await bash.exec(line);
const start = performance.now();
const { stdout, stderr, exitCode } = await bash.exec(line);
print(`${performance.now() - start}\n${stdout}${stderr}`.trimEnd());
Deno.exit(exitCode);
