/** Running and timing the host's commands, ours among them. A command that fails throws. */
import assert from "node:assert/strict";
import { join } from "node:path";
import config from "../../deno.json" with { type: "json" };
import { PROJECT } from "../support/scratch.ts";

/** Far more than any row needs, so that only a hang reaches it. */
const DEADLINE_MS = 180_000;
const ENVIRONMENT = {
  PATH: `${Deno.env.get("PATH")}:/usr/sbin:/sbin`,
  LC_ALL: "C",
  MTOOLS_SKIP_CHECK: "1",
};

/** The path of one of the benchmark's own files. */
export function here(...names) {
  return join(import.meta.dirname, ...names);
}

/** How many milliseconds an action takes. */
export async function timed(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

/** Starts a command in the checkout. `options` are `Deno.Command`'s. */
export function spawn([tool, ...args], options = {}) {
  const streams = { stdin: "null", stdout: "piped", stderr: "piped" };
  const signal = AbortSignal.timeout(DEADLINE_MS);
  const all = { args, cwd: PROJECT, env: ENVIRONMENT, signal, ...streams, ...options };
  return new Deno.Command(tool, all).spawn();
}

/** Runs a command to its end, and gives its output and the time from its start to its exit. */
export async function run(...words) {
  const start = performance.now();
  const output = await spawn(words).output();
  const ms = performance.now() - start;
  const [stdout, stderr] = [output.stdout, output.stderr].map((it) => new TextDecoder().decode(it));
  if (output.success) return { ms, stdout, stderr };
  throw new Error(`${words.join(" ")} ended with ${output.code}\n${stdout}${stderr}`.trim());
}

/** Runs `deno run`. */
export function deno(...args) {
  return run(Deno.execPath(), "run", ...args);
}

/** The words of the command that `deno task NAME ARGS` starts. */
export function task(name, ...args) {
  return [Deno.execPath(), ...config.tasks[name].split(" ").slice(1), ...args];
}

/** Runs our command as its task does, but without the start of `deno task` itself. */
export function hornero(name, ...args) {
  return run(...task(name, ...args));
}

/** Flushes a file to the host's disk, with the call that we use on an image. Gives the time. */
export function flush(path) {
  return timed(() => {
    using file = Deno.openSync(path, { write: true });
    file.syncDataSync();
  });
}

/** The numbers in what a program printed. */
export function numbers(text) {
  return text.trim().split(/\s+/).map(Number);
}

/** The microseconds for each step of a program that prints its milliseconds and its good steps. */
export function microsecondsEach(output, count) {
  const [ms, done] = numbers(output);
  assert.equal(done, count);
  return ms * 1000 / count;
}
