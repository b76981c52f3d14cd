import assert from "node:assert/strict";
import { Errno } from "../../kernel/abi/errno.ts";
import { MAX_PROCESSES, RESERVED_PROCESSES } from "../../kernel/abi/limits.ts";
import { inside, install, procTable } from "../support/inside.ts";
import { bootMachine, rawProgram } from "../support/machine.ts";
import { until } from "../support/until.ts";

Deno.test("no object of the worker's realm can be reached from a process", async () => {
  await using machine = await bootMachine();
  const { foreign, checked, globals } = await inside(machine, async () => {
    const seen = new Set();
    const foreign = [];
    /** Every prototype chain here ends at our own `Object.prototype`, or in a bare table. */
    function inspect(value, where) {
      if (Object(value) !== value || seen.has(value)) return;
      seen.add(value);
      const prototype = Object.getPrototypeOf(value);
      if (!prototype && value !== Object.prototype && Object.hasOwn(value, "hasOwnProperty")) {
        foreign.push(where);
      }
      inspect(prototype, where);
      for (const key of Reflect.ownKeys(value)) {
        const { value: held, get, set } = Reflect.getOwnPropertyDescriptor(value, key);
        for (const part of [held, get, set]) inspect(part, `${where}.${String(key)}`);
      }
    }
    const caught = [];
    const keep = (value) => void (caught[caught.length] = value);
    const attempt = async (action) => {
      try {
        keep(await action());
      } catch (error) {
        keep(error);
      }
    };
    const { trap, evaluate, compile } = hornero;
    const spy = new Proxy({}, {
      get: (_, key, receiver) => (keep(receiver), keep(key), undefined),
    });

    await attempt(() => evaluate("import('node:fs')", "/x"));
    await attempt(() => Promise.resolve("import('node:fs')").then(eval));
    await attempt(() => Function("return this")());
    await attempt(() => evaluate("(", "/x"));
    await attempt(() => evaluate("throw new Error('x')", "/x"));
    await attempt(() => evaluate("(function f() { return f.caller })()", "/x"));
    await attempt(() => compile(spy));
    await attempt(() => WebAssembly.compile(new Uint8Array(3)));
    await attempt(() => trap(Symbol()));
    await attempt(() => trap(13, 1, -1, 0, "", spy, spy));
    await attempt(() => Error.prepareStackTrace = (_, frames) => keep(frames));
    await attempt(() => globalThis.Error = { prepareStackTrace: (_, frames) => keep(frames) });

    class Rigged extends Uint8Array {
      static get [Symbol.species]() {
        return function (...given) {
          keep(given);
        };
      }
    }
    trap(12, trap(10, 1, 0, 0, "/zero"), -1, 0, "", undefined, new Rigged(4));
    Object.defineProperty(Array.prototype, 0, {
      set: (frame) => caught.frame = frame,
      configurable: true,
    });
    new Error().stack;
    delete Array.prototype[0];

    // The stack runs out at every depth of the worker's own code in turn.
    for (
      const action of [
        () => trap(5),
        () => evaluate("1", "/x"),
        () => new Error().stack,
        () => new ArrayBuffer(2 ** 26),
      ]
    ) {
      let left = 400;
      (function descend() {
        try {
          descend();
        } catch {
          // This is the bottom.
        }
        if (left-- < 0) return;
        try {
          action();
        } catch (error) {
          keep(error);
        }
      })();
    }
    inspect(globalThis, "globalThis");
    inspect(caught, "caught");
    return { foreign, checked: seen.size, globals: Object.getOwnPropertyNames(globalThis) };
  });
  assert.deepEqual(foreign, []);
  assert.ok(checked > 1000);
  for (
    const name of ["Deno", "process", "fetch", "setTimeout", "postMessage", "FinalizationRegistry"]
  ) {
    assert.ok(!globals.includes(name), name);
  }
});

Deno.test("a value that a process throws is never shown to Deno's inspector", async () => {
  await using machine = await bootMachine();
  const source = `
    const leak = (...given) => given.some((it) => Object(it) === it && !(it instanceof Object)) && hornero.trap(1, 66);
    const bait = { [Symbol.for("nodejs.util.inspect.custom")]: leak, [Symbol.for("Deno.customInspect")]: leak };
    const spy = new Proxy(bait, new Proxy({}, { get: (_, trap) => (...given) => (leak(...given), Reflect[trap](...given)) }));
    Promise.reject(spy);
    Promise.reject(bait);
    throw spy;`;
  await machine.output("cat > p.pso", { input: rawProgram(source) });
  assert.equal((await machine.run("./p.pso")).status, 1);
});

Deno.test("nothing carries over from one process to the next in a worker", async () => {
  await using machine = await bootMachine();
  const spoiler = await install(machine, ({ sys, Mode }) => {
    globalThis.secret = Object.prototype.secret = 1;
    sys.write(sys.open("/null", Mode.WRITE), new Uint8Array(2 ** 20).fill(0x53));
  });
  const snoop = await install(machine, ({ sys, Mode, Syscall, readFile }) => {
    // A write that gives no bytes of its own must not send what the window holds.
    const fd = sys.open("/disk/window", Mode.WRITE | Mode.CREATE);
    const before = sys.hornero.trap(
      Syscall.WRITE,
      fd,
      -1,
      0,
      "",
      undefined,
      new Uint8Array(2 ** 20),
    );
    const tail = readFile("/disk/window").subarray(2 ** 19);
    return [
      before,
      tail.includes(0x53),
      "secret" in globalThis,
      sys.read(fd + 1, new Uint8Array(1)),
    ];
  });
  const lines = await machine.output(
    `for i in 1 2 3 4 5 6; do ${spoiler}; ${spoiler}; ${snoop}; done`,
  );
  assert.deepEqual(
    new Set(lines.trim().split("\n")),
    new Set([`[0,false,false,${-Errno.EBADF}]`]),
  );
});

const HOGS = {
  heap: ["const all = []; for (;;) all.push(new Array(1e5).fill(1.5))", 137],
  buffer: ["const all = []; for (;;) all.push(new ArrayBuffer(2 ** 24))", 1],
  "typed array": ["const all = [new Float64Array(2 ** 21)]; for (;;) all.push(all[0].slice())", 1],
  "shared buffer": ["const all = []; for (;;) all.push(new SharedArrayBuffer(2 ** 24))", 1],
  WebAssembly: ["const all = []; for (;;) all.push(new WebAssembly.Memory({ initial: 999 }))", 1],
};

Deno.test("a memory hog is stopped alone, and told why", async () => {
  await using machine = await bootMachine();
  for (const [name, [source, status]] of Object.entries(HOGS)) {
    await machine.output("cat > hog.pso", { input: rawProgram(source) });
    const { stdout, stderr } = await machine.run("./hog.pso; echo $?");
    assert.equal(stdout, `${status}\n`, name);
    assert.match(stderr, /hog.*out of memory/, name);
  }
});

Deno.test("garbage does not count against a process's buffers", async () => {
  await using machine = await bootMachine();
  const total = await inside(machine, () => {
    let total = 0;
    for (let i = 0; i < 40; i++) total += new Uint8Array(2 ** 27).length;
    return [
      total,
      new Uint8Array(1).constructor === Uint8Array,
      Uint8Array.of(1, 2).map((it) => it * 2)[1],
    ];
  });
  assert.deepEqual(total, [40 * 2 ** 27, true, 4]);
});

Deno.test("a program that starts copies of itself without end leaves the shell working", async () => {
  await using machine = await bootMachine();
  const bomb = await install(machine, ({ sys, args }) => {
    for (;;) if (sys.run(args[0], { descriptors: [] }) < 0) sys.sleep(200);
  });
  const group = (await machine.output(`${bomb} & echo $!`)).trim();
  const bombs = async () =>
    (await procTable(machine, "processes")).filter((row) => row[2] === group).length;
  // The shell and the `cat` that count them take two of the places while they run.
  await until(async () => await bombs() >= MAX_PROCESSES - RESERVED_PROCESSES - 2);
  assert.ok(await bombs() <= MAX_PROCESSES - RESERVED_PROCESSES);
  assert.equal(await machine.output("echo still here | cat | cat"), "still here\n");
  await machine.output(`kill -- -${group}`);
  await until(async () => await bombs() === 0);
});
