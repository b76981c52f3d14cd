#!/usr/bin/env node
/**
 * The `hornero` command of the npm package. It runs under Node, and only hands over to Deno.
 *
 * Deno comes as an npm dependency. It is an optional one, so that a checkout, which has a Deno
 * already, does not fetch a second; without it, the one on `PATH` is used.
 */
import { spawn } from "node:child_process";
import { createRequire } from "node:module";
import { constants } from "node:os";
import process from "node:process";
import { fileURLToPath } from "node:url";

const CANNOT_START = 125;
const SIGNALLED = 128;
const SIGNALS = ["SIGHUP", "SIGINT", "SIGQUIT", "SIGALRM", "SIGTERM"];

/** A machine gives up most of these once it runs, which Deno allows only if they have a scope. */
const MACHINE_PERMISSIONS = [
  "--allow-read=/",
  "--allow-write=/",
  "--allow-net",
  "--allow-env",
  "--allow-run",
  "--allow-sys=statfs",
];

const words = process.argv.slice(2);
// `hornero --inspect-wait boot` hands the first word to Deno.
const debugging = /^--inspect\b/.test(words[0]) ? [words.shift()] : [];
const onWindows = process.platform === "win32";
// On Windows no one path covers every drive.
const scoped = ["boot", "exec"].includes(words[0]) && !onWindows;
const child = spawn(findDeno(), [
  "run",
  // Otherwise Deno erases part of the screen whenever a worker starts.
  "--quiet",
  "--no-prompt",
  // The lock file is ours to read, and an installed copy writes nothing into its own folder.
  "--frozen",
  `--config=${ownFile("deno.json")}`,
  ...debugging,
  ...scoped ? MACHINE_PERMISSIONS : ["--allow-all"],
  ownFile("main.ts"),
  ...words,
], { stdio: "inherit" });

if (onWindows) {
  // There `kill` gives no chance to power off, and the console tells Deno of these by itself.
  for (const signal of ["SIGINT", "SIGBREAK", "SIGHUP"]) process.on(signal, () => {});
} else {
  for (const signal of SIGNALS) process.on(signal, () => child.kill(signal));
}
child.on("exit", (status, signal) => process.exit(status ?? SIGNALLED + constants.signals[signal]));
child.on("error", (error) => {
  console.error(`hornero: Cannot start Deno (${error.code}): install it, or install hornero again`);
  process.exit(CANNOT_START);
});

function ownFile(name) {
  return fileURLToPath(new URL(name, import.meta.url));
}

function findDeno() {
  try {
    return createRequire(import.meta.url)("deno/install_api.cjs").runInstall();
  } catch (error) {
    if (error.code === "MODULE_NOT_FOUND") return "deno";
    throw error;
  }
}
