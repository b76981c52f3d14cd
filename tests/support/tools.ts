/** Outside tools, which judge our work. A test skips by name without them, except in CI. */
import assert from "node:assert/strict";

const decoder = new TextDecoder();
const found = new Map();

/** Debian keeps the disk tools in sbin, which is not on an ordinary user's PATH. */
const PATH = `${Deno.env.get("PATH")}:/usr/sbin:/sbin`;

function installed(tool) {
  if (!found.has(tool)) {
    const args = ["-c", 'command -v "$0"', tool];
    found.set(tool, new Deno.Command("sh", { args, env: { PATH } }).outputSync().success);
  }
  return found.get(tool);
}

/** Defines a test that needs outside tools. */
export function testWith(tools, name, fn) {
  const missing = tools.filter((tool) => !installed(tool)).join(", ");
  if (!missing) Deno.test(name, fn);
  else if (Deno.env.get("CI")) Deno.test(name, () => assert.fail(`CI lacks ${missing}`));
  else Deno.test.ignore(`${name} (needs ${missing})`, fn);
}

/** Runs a tool to its end. `options` are `Deno.Command`'s. */
export function attempt(tool, args, options = {}) {
  // C's `time()` lags by up to a tick, so e2fsck could take a volume's last write for the future.
  const E2FSCK_TIME = String(Math.floor(Date.now() / 1000));
  const usual = { PATH, LC_ALL: "C.UTF-8", TZ: "UTC", MTOOLS_SKIP_CHECK: "1", E2FSCK_TIME };
  const env = { ...usual, ...options.env };
  const { code, stdout, stderr } = new Deno.Command(tool, { ...options, args, env }).outputSync();
  return { code, bytes: stdout, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
}

/** Runs a tool that must succeed, and returns its standard output. */
export function run(tool, args, options = {}) {
  const { code, stdout, stderr } = attempt(tool, args, options);
  assert.equal(code, 0, `${tool} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}
