/** Hosts differ: in their Deno, their pipes, when their signals come, and their file systems. */
import assert from "node:assert/strict";
import { isPathLike, modeOf } from "../../host/files.ts";
import { HORNERO, spawnHornero } from "../support/machine.ts";
import { PROJECT, scratch } from "../support/scratch.ts";
import { HOME } from "../support/system_disk.ts";
import { attempt, run, testWith } from "../support/tools.ts";
import { until } from "../support/until.ts";

Deno.test("an older Deno is refused in one line, by the command and the library", () => {
  const uses = [`await import("./main.ts")`, `await (await import("./mod.ts")).boot()`];
  for (const use of uses) {
    const code = `Object.defineProperty(Deno, "version", { value: { deno: "2.8.3" } }); ${use}`;
    const { stderr } = attempt(Deno.execPath(), ["eval", code, "exec", "true"], { cwd: PROJECT });
    assert.match(stderr, /Deno 2\.8\.3 is too old, as 2\.9 is needed: .*npx deno@2\.9/);
  }
});

testWith(["python3"], "exec loses nothing on pipes that do not block", () => {
  // Each pipe is served only once it has had time to fill, or to run dry.
  const parent = `if True:
    import os, subprocess, sys, time
    (in_r, in_w), (out_r, out_w) = os.pipe(), os.pipe()
    for end in in_r, out_w: os.set_blocking(end, False)
    child = subprocess.Popen(sys.argv[1:], stdin=in_r, stdout=out_w, stderr=out_w)
    os.close(out_w)
    first = os.read(out_r, 1); time.sleep(0.2)
    os.write(in_w, b"150000\\n"); os.close(in_w); time.sleep(0.2)
    sys.stdout.buffer.write(first + open(out_r, "rb").read())
    sys.exit(child.wait())`;
  const line = "echo; read n; seq $n; seq $n >&2";
  const args = ["-c", parent, Deno.execPath(), ...HORNERO, "exec", "--snapshot", line];
  const output = run("python3", args, { env: { HORNERO_HOME: HOME } });
  assert.ok(output === `\n${run("seq", ["150000"]).repeat(2)}`);
});

Deno.test("a signal ends a start that is waiting, and the line never runs", async () => {
  using folder = scratch();
  run("mkfifo", [folder.path("unread")]);
  const outputs = ["--trace", folder.path("trace"), "--com1", `file:${folder.path("unread")}`];
  const child = spawnHornero(["exec", "--snapshot", ...outputs, "echo ran"]);
  await until(() => [...Deno.readDirSync(folder.root)].length === 2);
  child.kill("SIGQUIT");
  const { code, signal, stdout } = await child.output();
  assert.deepEqual([code, signal, stdout.length], [131, null, 0]);
});

Deno.test("Windows's modes and names are read as Unix would have them", () => {
  const files = [[0o40666, true], [0o100666, false], [0o100444, false]];
  const modes = files.map(([mode, isDirectory]) => modeOf({ mode, isDirectory }, "windows"));
  assert.deepEqual(modes, [0o755, 0o644, 0o444]);
  const names = ["c:", "a\\b", "a.", "NUL .txt", "com¹", "CONOUT$", "console", "com10"];
  assert.deepEqual(names.filter((name) => !isPathLike(name, "windows")), ["console", "com10"]);
});
