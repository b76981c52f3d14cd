/** A student's folder, and the `lab` command as the student runs it. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { makeHandout } from "../../labs/handout.ts";
import { PROJECT, scratch } from "../support/scratch.ts";
import { HOME } from "../support/system_disk.ts";

const LAB = [
  "run",
  "-qA",
  `--config=${join(PROJECT, "deno.json")}`,
  join(PROJECT, "main.ts"),
  "lab",
];

const decoder = new TextDecoder();

export function spawnLab(args, options = {}) {
  return new Deno.Command(Deno.execPath(), {
    args: [...LAB, ...args.map(String)],
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
    env: { HORNERO_HOME: HOME, NO_COLOR: "1" },
    ...options,
  }).spawn();
}

export async function lab(args, options = {}) {
  const { code, stdout, stderr } = await spawnLab(args, options).output();
  return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

/** A blank hand-out, with the solutions of these modules in it, or of all: `using folder = student()`. */
export function student(solved = [], name = "the team, número 1") {
  const top = scratch();
  const dir = top.path(name);
  makeHandout(dir, solved === "all");
  makeHandout(top.path("solved"), true);
  const file = (module) => join(dir, `${module}.ts`);
  for (const module of solved === "all" ? [] : solved) {
    Deno.copyFileSync(top.path("solved", `${module}.ts`), file(module));
  }
  const run = (...args) => lab(args, { cwd: dir });
  return {
    ...top,
    dir,
    file,
    lab: run,
    /** Replaces a text, which must be there. In it, a newline stands for any indentation too. */
    edit(module, from, to) {
      const source = Deno.readTextFileSync(file(module));
      const pattern = new RegExp(from.split("\n").map(RegExp.escape).join("\\n\\s*"));
      assert.match(source, pattern, `${module}.ts lacks ${from}`);
      Deno.writeTextFileSync(file(module), source.replace(pattern, () => to));
    },
    /** The results, by exercise. */
    async check(...args) {
      const { stdout, stderr } = await run("check", "--json", ...args);
      assert.equal(stderr, "");
      return Object.fromEntries(JSON.parse(stdout).map((result) => [result.exercise, result]));
    },
  };
}
