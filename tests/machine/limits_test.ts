/** The limits that a caller can set on a command line, and how a line that is cut short ends. */
import assert from "node:assert/strict";
import { bootMachine, hornero } from "../support/machine.ts";
import { scratch } from "../support/scratch.ts";
import { systemDisk } from "../support/system_disk.ts";
import { run, testWith } from "../support/tools.ts";
import { until } from "../support/until.ts";

const SPIN = "while :; do :; done";

/** Starts a line, and gives its result's promise once it has printed something. */
async function started(machine, line, options = {}) {
  const printed = Promise.withResolvers();
  const result = machine.run(line, { ...options, onOutput: () => printed.resolve() });
  await printed.promise;
  return { result };
}

Deno.test("run() obeys its options, and the machine lives on", async (test) => {
  await using machine = await bootMachine();
  const left = async () => (await machine.output("ps")).match(/sleep|yes|while/g) ?? [];
  const noneLeft = () => until(async () => (await left()).length === 0, left);

  await test.step("env and cwd", async () => {
    await machine.output(`mkdir "/disk/tmp/it's \\$a"`);
    const options = { cwd: "tmp/it's $a", env: { A: "1 2\n", HOME: undefined } };
    assert.equal(
      await machine.output(`pwd; echo "$A$HOME"`, options),
      "/disk/tmp/it's $a\n1 2\n\n",
    );
    const { status, stdout, stderr } = await machine.run("echo ran", { cwd: "/nowhere" });
    assert.deepEqual([status !== 0, stdout, /nowhere/.test(stderr)], [true, "", true]);
  });

  await test.step("a wrong option is refused by name", async () => {
    const wrong = [{ timeoutMs: -1 }, { timeoutMs: NaN }, { maxOutput: -1 }, {
      env: { "a=b": "" },
    }];
    for (const options of wrong) {
      await assert.rejects(machine.run("true", options), new RegExp(Object.keys(options)[0]));
    }
    assert.ok(!("cutShort" in await machine.run("sleep 0.02", { timeoutMs: 2 ** 40 })));
  });

  await test.step("timeoutMs ends every job, and spares other lines", async () => {
    const other = await started(
      machine,
      "echo in; until test -e go; do cat /proc/uptime; done > /null",
    );
    const line = `trap '' TERM HUP INT; (sleep 1000 &); yes > /null & ${SPIN}`;
    for (const timeoutMs of [0, 1, 400]) {
      const { status, cutShort } = await machine.run(line, { timeoutMs });
      assert.deepEqual([status, cutShort, await left()], [124, "timeout", []]);
    }
    await machine.output("touch go");
    assert.equal((await other.result).status, 0);
  });

  await test.step("the limits hold for jobs that outlive the shell", async () => {
    await machine.run("sleep 1000 &", { timeoutMs: 300 });
    await machine.run("yes &", { maxOutput: 2 ** 24 });
    await noneLeft();
  });

  await test.step("signal rejects with its reason", async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const { result } = await started(machine, `sleep 1000 & echo in; ${SPIN}`, { signal });
    controller.abort("enough");
    await assert.rejects(result, (reason) => reason === "enough");
    await assert.rejects(machine.run("touch ran", { signal }), (reason) => reason === "enough");
    assert.deepEqual([await left(), (await machine.run("test -e ran")).status], [[], 1]);
  });

  await test.step("maxOutput keeps the first bytes of each stream", async () => {
    const cases = [
      ["echo abc; echo def >&2", 4, [0, undefined, "abc\n", "def\n"]],
      ["echo abcd", 4, [137, "maxOutput", "abcd", ""]],
      ["echo a; yes >&2", 5, [137, "maxOutput", "a\n", "y\ny\ny"]],
      ["yes", 0, [137, "maxOutput", "", ""]],
      ["yes", 20_000_000, [137, "maxOutput", "y\n".repeat(10_000_000), ""]],
    ];
    for (const [line, maxOutput, expected] of cases) {
      const { status, cutShort, stdout, stderr } = await machine.run(line, { maxOutput });
      assert.deepEqual([status, cutShort, stdout, stderr], expected);
    }
  });

  await test.step("onOutput gets bytes that it may keep, and its error ends the line", async () => {
    const heard = [];
    const onOutput = (bytes, stream) => heard.push([stream, ...bytes]);
    const { stdout } = await machine.run("printf '\\357\\273\\277\\377'; printf b >&2", {
      onOutput,
    });
    assert.deepEqual(heard, [["stdout", 0xef, 0xbb, 0xbf, 0xff], ["stderr", 0x62]]);
    assert.equal(stdout, "\ufeff\udcff");
    await assert.rejects(machine.run("yes", { onOutput: () => assert.fail("no") }), /no/);
    const stuck = await machine.run("yes", {
      onOutput: () => new Promise(() => {}),
      timeoutMs: 200,
    });
    assert.deepEqual([stuck.status, await left()], [124, []]);
  });
});

Deno.test("power-off cuts every line short but the one that asked for it", async () => {
  for (const stop of [(machine) => machine.powerOff(), (machine) => machine.output("poweroff")]) {
    await using machine = await bootMachine();
    const { result } = await started(machine, `trap 'exit 0' TERM; echo in; ${SPIN}`);
    await stop(machine);
    const { status, cutShort, stdout } = await result;
    assert.deepEqual([status, cutShort, stdout], [143, "powerOff", "in\n"]);
  }
});

Deno.test("a built-in that cannot be stopped holds up neither a timeout nor power-off", async () => {
  const line = "js -e 'console.log(1); new Array(4e9).copyWithin(0, 1)' & sleep 1000";
  assert.equal((await hornero(["exec", "--snapshot", "--timeout", "1", line])).code, 124);
  const killed = `js -e 'console.log(1); new Array(4e9).copyWithin(0, 1)' > out &
    until [ -s out ]; do sleep 0.1; done; sleep 0.2; kill -9 $!
    until dmesg | grep -q 'cannot be stopped'; do sleep 0.1; done`;
  assert.equal((await hornero(["exec", "--snapshot", "--timeout", "50", killed])).code, 0);
});

testWith(["e2fsck", "debugfs"], "exec --timeout powers off cleanly, with 124", async () => {
  using folder = scratch();
  const image = await systemDisk(folder.path("disk.img"));
  const exec = (seconds, line) => hornero(["exec", "--hdd0", image, "--timeout", seconds, line]);
  assert.equal((await exec("0.5", `sleep 1000 & echo x > a; ${SPIN}`)).code, 124);
  assert.match(run("debugfs", ["-R", "stats -h", image]), /Filesystem state: +clean/);
  run("e2fsck", ["-fn", image]);
  assert.equal((await exec("1000", "sleep 1000 & exit 3")).code, 3);
  assert.equal((await exec("1s", "true")).code, 2);
});
