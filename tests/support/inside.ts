/** Running a test's own function as a process in a machine. */
import assert from "node:assert/strict";
import { buildProgram } from "../../images/programs/build.ts";
import { decodeProgram } from "../../kernel/abi/pso.ts";
import { rawProgram } from "./machine.ts";
import { scratch } from "./scratch.ts";

let library;
let programs = 0;

/** The system library, as a script that puts it in the global `lib`. */
async function buildLibrary() {
  using folder = scratch();
  const source = 'import * as lib from "hornero/system"; globalThis.lib = lib;';
  Deno.writeTextFileSync(folder.path("lib.js"), source);
  return new TextDecoder().decode(decodeProgram(await buildProgram(folder.path("lib.js"))).payload);
}

/**
 * Puts a program on a machine's disk and returns its path. The program calls `body(lib, ...args)`,
 * so `body` can use nothing from around it, and prints what it returns as JSON.
 */
export async function install(machine, body, ...args) {
  const call = `await (${body})(lib, ...${JSON.stringify(args)})`;
  const source = `{${await (library ??= buildLibrary())}}
    const result = ${call};
    if (result !== undefined) lib.print(JSON.stringify(result));`;
  const path = `/disk/tmp/test${++programs}.pso`;
  await machine.output(`cat > ${path}`, { input: rawProgram(source) });
  return path;
}

/** Runs `body` as a process, and gives what it returned. */
export async function inside(machine, body, ...args) {
  const { status, stdout, stderr } = await machine.run(await install(machine, body, ...args));
  assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
  return stdout === "" ? undefined : JSON.parse(stdout);
}

/** One of `/proc`'s tables, as a row of cells for each line after the header. */
export async function procTable(machine, name) {
  const lines = (await machine.output(`cat /proc/${name}`)).trimEnd().split("\n").slice(1);
  return lines.map((line) => line.split(/ {2,}/));
}
