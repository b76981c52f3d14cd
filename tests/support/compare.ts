/**
 * Runs command lines through our shell and through the host's dash with GNU's tools, and demands
 * the same output and the same status. The words of an error are not compared.
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { bootMachine } from "./machine.ts";
import { scratch } from "./scratch.ts";
import { attempt } from "./tools.ts";

const DEADLINE_MS = 20_000;

/** The lines of a text file beside a test, without blank ones and comments. */
export function linesOf(url) {
  return Deno.readTextFileSync(url).split("\n").filter((line) => !/^(#|$)/.test(line));
}

/**
 * Runs each line in a fresh folder, all in one machine, and fails with a list of those that differ.
 * `setup` is a script that fills the folder first. Use it under `testWith(["dash"], …)`.
 */
export async function compareWithHost(lines, { setup = ":" } = {}) {
  using folder = scratch();
  await using machine = await bootMachine();
  const env = { LC_ALL: "C" };
  const onHost = (script, cwd) =>
    attempt("dash", ["-c", `umask 022\n${script}`], { cwd, env, clearEnv: true, stdin: "null" });
  const fill = `mkdir model && cd model && {\n${setup}\n}`;
  assert.equal(onHost(fill, folder.root).code, 0);
  await machine.output(`mkdir /disk/compare && cd /disk/compare && ${fill}`);

  const differences = [];
  for (const [index, line] of lines.entries()) {
    const script = `cp -a model ${index} && cd ${index} || exit\n${line}`;
    const ours = await inTime(machine.run(`cd /disk/compare\n${script}`, { input: "" }), line);
    const theirs = onHost(script, folder.root);
    const [got, wanted] = [describe(ours.status, ours.bytes), describe(theirs.code, theirs.bytes)];
    // A stack is a bug, even where the status happens to be right.
    if (got === wanted && !/^ {4}at /m.test(ours.stderr)) continue;
    differences.push(
      `$ ${line}\n  ours: ${brief(got, ours.stderr)}\n  host: ${brief(wanted, theirs.stderr)}`,
    );
  }
  const summary = `${differences.length} of ${lines.length} lines differ`;
  assert.ok(differences.length === 0, [summary, ...differences].join("\n"));
}

function describe(status, bytes) {
  return `status ${status}, ${JSON.stringify(Buffer.from(bytes).toString("latin1"))}`;
}

function brief(description, stderr) {
  return `${description.slice(0, 600)} ${stderr.slice(0, 300).trim()}`;
}

async function inTime(promise, line) {
  const { promise: late, reject } = Promise.withResolvers();
  const timer = setTimeout(() => reject(new Error(`This line never ended: ${line}`)), DEADLINE_MS);
  try {
    return await Promise.race([promise, late]);
  } finally {
    clearTimeout(timer);
  }
}
