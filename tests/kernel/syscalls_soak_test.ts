import assert from "node:assert/strict";
import { createImage } from "../../images/create_image.ts";
import { Status } from "../../kernel/abi/ipc/endpoint.ts";
import { install } from "../support/inside.ts";
import { bootMachine } from "../support/machine.ts";
import { scratch } from "../support/scratch.ts";
import { systemDisk } from "../support/system_disk.ts";
import { run, testWith } from "../support/tools.ts";
import { until } from "../support/until.ts";

const SOAK = Boolean(Deno.env.get("SOAK"));
const CALLS = SOAK ? 1_000_000 : 30_000;

/** Runs in the machine. It keeps to the two volumes under /mnt, where it may do as it likes. */
function fuzz({ sys, Signal, Syscall }, calls) {
  let state = 1;
  const next = (below) => (state = state * 48271 % 0x7fffffff) % below;
  const pick = (choices) => choices[next(choices.length)];
  const odd = [
    NaN,
    Infinity,
    -Infinity,
    -0,
    0.5,
    -2,
    2 ** 31,
    2 ** 32 + 3,
    2 ** 53,
    1e300,
    "3",
    null,
  ];
  const number = () =>
    next(5) === 0 ? pick(odd) : pick([-1, 0, 0, 1, 2, 3, 6, 7, 23, next(12), next(9999)]);
  const names = ["a", "a", "b", "b", "c", "", ".", "..", "\0", "\udc80", "é".repeat(200), "*?"];
  const path = () => {
    if (next(9) === 0) {
      return pick(["", "/", "/null", "/zero", "/proc/processes", "/hdd1", "/splash", "x"]);
    }
    return [
      pick(["/mnt/hdd1", "/mnt/hdd2"]),
      ...Array.from({ length: 1 + next(3) }, () => pick(names)),
    ].join("/");
  };
  const buffers = [0, 1, 8, 72, 512, 5000].map((size) => new Uint8Array(size).map(() => next(4)));
  const data = () =>
    next(30) === 0 ? pick([{}, 5, new Uint16Array(4)]) : next(4) ? pick(buffers) : undefined;
  const spared = [
    Syscall.EXIT,
    Syscall.POWEROFF,
    Syscall.CATCH,
    Syscall.KILL,
    Syscall.SYNC,
    Syscall.REFUSE_LINKS,
  ];

  // With a caught signal left untaken, no call blocks.
  sys.read(0, buffers[1]);
  sys.catchSignals(Signal.INTERRUPT);
  sys.kill(sys.getpid(), Signal.INTERRUPT);
  for (let made = 0; made < calls; made++) {
    let call = next(40) === 0 ? pick(odd) : next(Syscall.IGNORE + 2);
    if (spared.includes(+call)) call = Syscall.OPEN;
    const text = next(3) === 0 ? `${path()}\0${path()}` : path();
    const result = sys.hornero.trap(call, number(), number(), number(), text, data(), data());
    if (typeof result !== "number") sys.exit(1);
    if (made % 500 === 0) { for (let fd = 0; fd < 256; fd++) sys.close(fd); }
  }
  sys.exit(0);
}

testWith(
  ["e2fsck", "fsck.fat"],
  "random and scribbled system calls harm no other process",
  async () => {
    using folder = scratch();
    const [hdd1, hdd2] = [folder.path("ext2.img"), folder.path("fat.img")];
    await createImage(hdd1, { fs: "ext2", size: 2 ** 23, label: "" });
    await createImage(hdd2, { fs: "fat16", size: 2 ** 23, label: "" });
    await using machine = await bootMachine({
      hdd0: await systemDisk(folder.path("root.img")),
      hdd1,
      hdd2,
    });
    const fuzzer = await install(machine, fuzz, CALLS);
    const bystander = machine.run(`
    seq 20000 > numbers
    until test -e stop; do cat numbers | sort -n > sorted; cmp numbers sorted || exit; echo ok; done`);
    const fuzzing = machine.run(`{ until test -e go; do sleep 0.01; done; echo; } | ${fuzzer}`);

    const { processes, channel } = machine.kernel;
    const { slot } = await until(() =>
      processes.all.values().find(({ args, slot }) => args[0] === fuzzer && slot)
    );
    await machine.output("touch go");
    await until(() => slot.endpoint.get(Status.CAUGHT) !== 0);
    const control = new Int32Array(new SharedArrayBuffer(8));
    const scribbler = new Worker(new URL("scribbler.ts", import.meta.url), { type: "module" });
    scribbler.postMessage({
      buffer: channel.memory.buffer,
      endpoint: slot.endpoint.number,
      control,
    });
    // The slot must not pass to another process while it is being scribbled on.
    slot.vacate = () => {};
    const { status } = await fuzzing;
    Atomics.store(control, 0, 1);
    scribbler.terminate();
    await machine.output("touch stop");

    const { stdout, stderr } = await bystander;
    assert.deepEqual([status, stderr, new Set(stdout.split("\n"))], [0, "", new Set(["ok", ""])]);
    assert.ok(slot.endpoint.get(Status.CALLS) > CALLS * 0.8 && control[1] > 0);
    assert.deepEqual(await machine.powerOff(), { safe: true, powerCut: false });
    assert.doesNotMatch(String(machine.kernel.log), /restart|damage/);
    run("e2fsck", ["-fn", hdd1]);
    run("fsck.fat", ["-n", hdd2]);
    if (SOAK) console.log(`${CALLS} random calls and ${control[1]} scribbles`);
  },
);
