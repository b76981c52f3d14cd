/** Whole machines for tests, and the `hornero` command as a user runs it. */
import assert from "node:assert/strict";
import { join } from "node:path";
import config from "../../deno.json" with { type: "json" };
import { encodePso, PayloadKind } from "../../kernel/abi/pso.ts";
import { boot } from "../../mod.ts";
import { PROJECT } from "./scratch.ts";
import { HOME } from "./system_disk.ts";

/**
 * Boots a machine: `await using machine = await bootMachine()`. With no `hdd0` it takes a snapshot
 * of the default disks, and it starts no `init` unless `init: true`. `machine.notices` has what it
 * told the user, and `machine.output(line)` gives the output of a line that must succeed.
 */
export async function bootMachine(options = {}) {
  const notices = [];
  const notify = (line) => notices.push(line);
  const machine = await boot({ snapshot: !options.hdd0, init: false, notify, ...options });
  return Object.assign(machine, {
    notices,
    async output(line, runOptions) {
      const { status, stdout, stderr } = await machine.run(line, runOptions);
      assert.equal(status, 0, `${line}\n${stdout}${stderr}`);
      return stdout;
    },
  });
}

/** The `.pso` file of some plain JavaScript, which has only the global `hornero`. */
export function rawProgram(source) {
  return encodePso({ kind: PayloadKind.JAVASCRIPT, payload: new TextEncoder().encode(source) });
}

/** The arguments that make Deno run the `hornero` command, with the flags of the `boot` task. */
export const HORNERO = [
  ...config.tasks.boot.replace(/^deno | main\.ts .*/g, "").split(" "),
  `--config=${join(PROJECT, "deno.json")}`,
  join(PROJECT, "main.ts"),
];

/** Starts the `hornero` command. `options` are `Deno.Command`'s. */
export function spawnHornero(args, options = {}) {
  return new Deno.Command(Deno.execPath(), {
    args: [...HORNERO, ...args],
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
    ...options,
    env: { HORNERO_HOME: HOME, NO_COLOR: "1", ...options.env },
  }).spawn();
}

/** Runs the `hornero` command to its end. */
export async function hornero(args, options = {}) {
  const { code, stdout, stderr } = await spawnHornero(args, options).output();
  const decoder = new TextDecoder();
  return { code, bytes: stdout, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}
