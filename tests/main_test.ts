/** The command line itself: help, wrong calls, and where host paths start. */
import assert from "node:assert/strict";
import manifest from "../package.json" with { type: "json" };
import { workbench } from "./images/workbench.ts";
import { PROJECT } from "./support/scratch.ts";

Deno.test("hornero has a version, and help with an example for every command", () => {
  using bench = workbench();
  assert.equal(bench.sh("hornero --version"), `${manifest.version}\n`);
  const commands = [""];
  for (const command of commands) {
    const help = bench.sh(`hornero ${command} --help`);
    assert.match(help, new RegExp(`Examples?:\n  hornero${command} `));
    const names = help.split("\nCommands:")[1]?.matchAll(/^ {2}(?!help|hornero)(\w+)/gm) ?? [];
    commands.push(...Array.from(names, ([, name]) => `${command} ${name}`));
  }
  assert.ok(commands.includes(" image check"));
});

Deno.test("hornero gives one line and status 2 for a wrong call", () => {
  using bench = workbench();
  const calls = [
    ["imag", /unknown command 'imag' \(Did you mean image\?\)/],
    ["exec", /missing required argument/],
    ["exec ls /disk", /too many arguments/],
    ["boot --hdd1 a --hdd1 b", /given twice/],
    ["exec --share a --share-read-only b true", /cannot be used with/],
    ["image create i --fs ntfs --size 1M", /fat12, fat16, fat32, ext2/],
    ["image create i --fs fat12 --size 1.44M", /A floppy is 1440K/],
    ["image create i --fs fat12 --size big", /1440K, 64M or 2G/],
    ["image ls i --partition 0", /count from 1/],
  ];
  for (const [words, pattern] of calls) bench.refuses(`hornero ${words}`, pattern, 2);
  assert.equal(bench.attempt("hornero").code, 2);
});

Deno.test("hornero takes paths from the user's folder, and never from a stale INIT_CWD", () => {
  using bench = workbench();
  const create = "image create --fs fat12 --size 1440K";
  const task = `'${Deno.execPath()}' task -q --config '${PROJECT}deno.json'`;
  bench.sh(`mkdir stale; INIT_CWD=$PWD/stale hornero ${create} direct
    unset INIT_CWD; ${task} ${create} tasked`);
  assert.equal(bench.sh("find . -type f | sort"), "./direct\n./tasked\n");
});
