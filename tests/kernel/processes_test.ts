import assert from "node:assert/strict";
import { Errno } from "../../kernel/abi/errno.ts";
import { inside, install, procTable } from "../support/inside.ts";
import { bootMachine, rawProgram } from "../support/machine.ts";
import { until } from "../support/until.ts";

Deno.test("run() loads a program from its file and returns its pid [R24]", async () => {
  await using machine = await bootMachine();
  const child = await install(machine, ({ sys, args, environment, writeFile }) => {
    writeFile("/disk/report", JSON.stringify([sys.getpid(), args, [...environment]]));
    sys.exit(42);
  });
  await machine.output(`cp ${child} /mnt/fdd0/child.pso`);
  const [pid, status, report, again] = await inside(machine, ({ sys, readText }) => {
    const pid = sys.run("/mnt/fdd0/child.pso", {
      args: ["a", "", "ñ"],
      environment: [["X", "1=2"]],
    });
    return [pid, sys.wait(pid), JSON.parse(readText("/disk/report")), sys.wait(pid)];
  });
  assert.deepEqual([status, report, again], [
    42,
    [pid, ["a", "", "ñ"], [["X", "1=2"]]],
    -Errno.ECHILD,
  ]);
});

Deno.test("run() refuses what is no program, and leaves no process behind [R24]", async () => {
  await using machine = await bootMachine();
  const good = rawProgram("1");
  const files = {
    empty: new Uint8Array(),
    text: "echo hi\n",
    i386: good.with(3, 0),
    future: good.with(3, 2),
    flipped: good.with(-1, 0x32),
    short: good.subarray(0, -1),
    syntax: rawProgram("}{ ("),
  };
  for (const [name, input] of Object.entries(files)) {
    await machine.output(`cat > ${name}`, { input });
  }
  const results = await inside(machine, ({ sys }, names) => [
    names.map((name) => sys.run(`/disk/${name}`)),
    ["/disk/none", "/disk/bin", "/console", "/zero"].map((path) => sys.run(path)),
    sys.run("/disk/bin/true.pso", { descriptors: [0, 1, 50] }),
    sys.run("/disk/bin/true.pso", { args: ["x".repeat(2 ** 20)] }),
    sys.reap(-1, {}),
  ], Object.keys(files));
  const { ENOEXEC, ENOENT, EISDIR, EACCES, EBADF, E2BIG, ECHILD } = Errno;
  assert.deepEqual(results, [
    Array(7).fill(-ENOEXEC),
    [-ENOENT, -EISDIR, -EACCES, -EACCES],
    -EBADF,
    -E2BIG,
    -ECHILD,
  ]);
});

Deno.test("run() reads a program again once its file has changed", async () => {
  await using machine = await bootMachine();
  for (const status of [3, 4, 3]) {
    await machine.output("cat > p.pso", { input: rawProgram(`hornero.trap(1, ${status})`) });
    assert.equal((await machine.run("./p.pso")).status, status);
  }
});

const ENDLESS = {
  "a loop": "for (;;) {}",
  "a regular expression": "/(a+)+$/.test('a'.repeat(99) + '!')",
  "a chain of promises": "for (;;) await 0",
  "Atomics.wait": "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0)",
  "a loop that catches its own end": "for (;;) try { hornero.trap(6, 1e9) } catch {}",
  "a getter on what it threw": "throw { get stack() { for (;;); } }",
  "a blocked read":
    "hornero.trap(12, hornero.trap(10, 1, 0, 0, '/console'), -1, 0, '', undefined, new Uint8Array(1))",
};

Deno.test("kill() stops a process wherever it is, and closes its descriptors", async () => {
  await using machine = await bootMachine();
  for (const [name, source] of Object.entries(ENDLESS)) {
    const started = "hornero.trap(13, 1, -1, 0, '', new Uint8Array(1));";
    await machine.output("cat > p.pso", { input: rawProgram(started + source) });
    const results = await inside(machine, ({ sys }) => {
      const ends = [];
      sys.pipe(ends);
      const pid = sys.run("/disk/p.pso", { descriptors: [-1, ends[1]] });
      sys.close(ends[1]);
      const byte = new Uint8Array(1);
      return [
        sys.read(ends[0], byte),
        sys.kill(pid),
        sys.wait(pid),
        sys.read(ends[0], byte),
        sys.kill(pid),
      ];
    });
    assert.deepEqual(results, [1, 0, 143, 0, -Errno.ESRCH], name);
  }
  // A worker that could not be stopped would never leave the pool, nor let the machine power off.
  const { slots } = machine.kernel.pool;
  await until(() => [...slots.values()].every((slot) => slot.coming));
});

Deno.test("an uncaught error prints the program's own stack and gives status 1", async () => {
  await using machine = await bootMachine();
  const outcomes = [
    [
      "function deep() { throw new Error('oh \\x1b[2J') }\ndeep()",
      /Error: oh \\x1b\[2J\n +at deep \(\/disk\/.*p.pso:1:/,
    ],
    ["(async function later() { await 0; null.x })()", /TypeError.*\n +at later /],
    ["throw 7", /Uncaught 7/],
    ["await new Promise(() => {})", /nothing can settle/],
    ["(function again() { again() })()", /Maximum call stack size exceeded\n +at again/],
  ];
  for (const [source, expected] of outcomes) {
    await machine.output("cat > p.pso", { input: rawProgram(source) });
    const { status, stderr } = await machine.run("./p.pso");
    assert.equal(status, 1);
    assert.match(stderr, expected);
    assert.doesNotMatch(stderr, /file:|ext:|node:|\.ts/);
  }
});

Deno.test("a caught signal interrupts a wait, and a group is signalled as one", async () => {
  await using machine = await bootMachine();
  const results = await inside(machine, ({ sys, Signal }) => {
    sys.catchSignals(Signal.INTERRUPT);
    const sleeper = (newGroup) =>
      sys.run("/disk/bin/sleep.pso", { args: ["sleep", "999"], newGroup });
    sys.kill(sys.getpid(), Signal.INTERRUPT);
    const interrupted = [sys.sleep(1e9), sys.catchSignals(), sys.catchSignals()];
    const leader = sys.run("/disk/bin/sh.pso", {
      args: ["sh", "-c", "sleep 999 | cat"],
      newGroup: true,
    });
    const bystander = sleeper(false);
    const group = [
      sys.kill(-leader, Signal.HANGUP),
      sys.wait(leader),
      sys.reap(bystander, {}, false),
    ];
    sys.kill(bystander);
    return [interrupted, group];
  });
  assert.deepEqual(results, [[-Errno.EINTR, 4, 0], [0, 129, 0]]);
  await until(async () => !(await procTable(machine, "processes")).flat().includes("sleep 999"));
});

Deno.test("sleep() lasts at least as long as it was asked to, by both clocks", async () => {
  await using machine = await bootMachine();
  const before = Date.now();
  const [slept, now, refused] = await inside(machine, ({ sys, Clock }) => {
    const start = sys.clock(Clock.MONOTONIC);
    sys.sleep(20.5);
    return [sys.clock(Clock.MONOTONIC) - start, sys.clock(Clock.REAL), sys.sleep(NaN)];
  });
  assert.ok(slept >= 20.5 && now >= before && now <= Date.now() + 2);
  assert.equal(refused, -Errno.EINVAL);
});

Deno.test("/proc shows processes, descriptors, mounts, servers, interrupts and the log", async () => {
  await using machine = await bootMachine();
  const [pid, text] = await inside(machine, ({ sys, Mode, readText }) => {
    sys.open("/disk/tmp/../etc/motd", Mode.READ);
    const names = ["processes", "descriptors", "mounts", "servers", "interrupts", "log"];
    return [sys.getpid(), names.map((name) => readText(`/proc/${name}`)).join("")];
  });
  assert.match(text, new RegExp(`^${pid} .* /disk/tmp/test\\d+.pso$`, "m"));
  assert.match(text, new RegExp(`^${pid} +3 +r +/disk/etc/motd$`, "m"));
  assert.match(text, /^hdd0 +ext2 +rw +\/disk$/m);
  assert.match(text, /^\d+ +hdd +(waiting|running) +0 +[1-9]/m);
  assert.match(text, /^14 +[1-9]\d*$/m);
  assert.match(text, /\] fdd0: fat12 at \/mnt\/fdd0$/m);
});
