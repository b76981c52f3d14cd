import assert from "node:assert/strict";
import { spawnHornero } from "../support/machine.ts";
import { run, testWith } from "../support/tools.ts";

const SOAK = Boolean(Deno.env.get("SOAK"));
const ROUNDS = SOAK ? 10 : 4;
const [STARTS, RESTARTS] = SOAK ? [1000, 100] : [100, 6];
/** The pool's size, the garbage and the host's helper threads all come and go. A leak is far more. */
const SLACK = { threads: 12, megabytes: 150 };

/** The host's figures for a machine after each of several rounds of a command line. */
async function measure(line) {
  const child = spawnHornero(["exec", "--snapshot", `while read go; do ${line}; echo; done`], {
    stdin: "piped",
  });
  const [input, output] = [child.stdin.getWriter(), child.stdout.getReader()];
  const samples = [];
  for (let round = 0; round <= ROUNDS; round++) {
    await input.write(Uint8Array.of(0x0a));
    assert.deepEqual((await output.read()).value, Uint8Array.of(0x0a));
    const [threads, kilobytes] = run("ps", ["-o", "nlwp=,rss=", "-p", `${child.pid}`]).trim().split(
      / +/,
    );
    samples.push({ threads: Number(threads), megabytes: Math.round(kilobytes / 1024) });
  }
  await input.close();
  output.releaseLock();
  assert.equal((await child.output()).code, 0);
  return samples;
}

function assertFlat(what, samples, slack = SLACK.megabytes) {
  const [threads, megabytes] = ["threads", "megabytes"].map((key) => samples.map((it) => it[key]));
  const figures = `${what}: threads ${threads.join(" ")}; MB ${megabytes.join(" ")}`;
  if (SOAK) console.log(figures);
  assert.ok(threads.at(-1) <= threads[0] + SLACK.threads, figures);
  assert.ok(megabytes.at(-1) <= megabytes[0] + slack, figures);
}

testWith(["ps"], "threads and memory stay flat over many process starts", async () => {
  const line = `for i in $(seq ${STARTS}); do /disk/bin/true.pso || exit; done`;
  assertFlat(`${ROUNDS * STARTS} starts`, await measure(line));
});

testWith(["ps"], "threads and memory stay flat over many driver restarts", async () => {
  // No process starts between them. A process's worker keeps its garbage until V8 wants the room, or
  // until the worker is replaced at 128 MiB, and that slow rise would pass for the restarts' own.
  const restart = `system.sys.kill(pid); system.sys.read(disk, byte, 0)`;
  const script = `const disk = system.sys.open("/hdd0", 1), byte = new Uint8Array(1);
    const pid = parseInt(system.readText("/proc/servers").match(/^\\d+ +hdd /m));
    for (let i = 0; i < ${RESTARTS}; i++) { ${restart} }`;
  assertFlat(`${ROUNDS * RESTARTS} restarts`, await measure(`js -e '${script}' || exit`), 50);
});
