import assert from "node:assert/strict";
import { Memory } from "../../kernel/abi/ipc/memory.ts";
import { TraceRing } from "../../kernel/abi/ipc/trace.ts";
import { bootMachine } from "../support/machine.ts";
import { scratch } from "../support/scratch.ts";

Deno.test("strace shows each call with its arguments, result and error name", async () => {
  await using machine = await bootMachine();
  const { status, stdout, stderr } = await machine.run(
    "printf 'hi\\033\\n' > f; strace sh -c 'cat f none 2>/null; exit 3'",
  );
  assert.deepEqual([status, stdout], [3, "hi\x1b\n"]);
  assert.match(stderr, /^\[\d+\] open\("\/disk\/f", READ\) = 3$/m);
  assert.match(stderr, /^\[\d+\] read\(3, "hi\\x1b\\n", \d+\) = 4$/m);
  assert.match(stderr, /^\[\d+\] open\("\/disk\/none", READ\) = -2 ENOENT$/m);
  assert.match(stderr, /^\[\d+\] exit\(3\)\n$/m);
  assert.equal(new Set(stderr.match(/^\[\d+\]/gm)).size, 2, "the child is followed");
  assert.doesNotMatch(stderr, /^ /m);
});

Deno.test("strace -v follows one read down to the ports and the interrupt", async () => {
  await using machine = await bootMachine();
  await machine.output("head -c 1000000 /zero > f; sync; strace -v -o trace cat f > /null");
  const trace = await machine.output("cat trace");
  const path = [
    /^\[\d+\] read\(3, .*\) = \d+/,
    /^ {2}fs-hdd0: READ handle \d+, \d+ bytes at \d+ = \d+/,
    /^ {4}hdd: BLOCK_READ disk 0, \d+ bytes at \d+ = \d+/,
    /^ {6}\w+: out COMMAND \(0x1f7\) <- 0x(c8|25)/,
    /^ {6}pic: IRQ 14/,
  ];
  assert.match(trace, new RegExp(path.map(({ source }) => source).join("\\n( .*\\n)*?"), "m"));
});

Deno.test("--trace writes Chrome's format, with tracks and arrows from cause to effect", async () => {
  using folder = scratch();
  const trace = folder.path("trace.json");
  await using machine = await bootMachine({ trace });
  await machine.output("cat /disk/etc/motd > /mnt/fdd0/copy");
  await machine.powerOff();

  const { traceEvents, otherData } = JSON.parse(Deno.readTextFileSync(trace));
  assert.deepEqual(otherData, { droppedEvents: 0 });
  const of = (phase) => traceEvents.filter(({ ph }) => ph === phase);
  const tracks = new Map(of("M").map(({ tid, args }) => [tid, args.name.replace(/ \(\d+\)/, "")]));
  const slices = Map.groupBy(of("X"), ({ tid }) => tid);
  const ends = new Map(of("f").map((end) => [end.id, end]));
  const arrows = new Set();
  for (const start of of("s")) {
    for (const { tid, ts } of [start, ends.get(start.id)]) {
      assert.ok(
        slices.get(tid).some((it) => it.ts <= ts && ts <= it.ts + it.dur),
        "an arrow is loose",
      );
    }
    arrows.add(`${tracks.get(start.tid)} > ${tracks.get(ends.get(start.id).tid)}`);
  }
  for (const arrow of ["cat > fs-hdd0", "fs-hdd0 > hdd", "hdd > pic", "fs-fdd0 > fdd"]) {
    assert.ok(arrows.has(arrow), `${arrow} is not among ${[...arrows]}`);
  }
});

Deno.test("TraceRing drops what does not fit, and counts it", () => {
  const ring = new TraceRing(new Memory());
  const event = { id: 1, cause: 2, track: "t", text: "ñ".repeat(200), start: 3.5, duration: 4 };
  for (let i = 0; i < 40_000; i++) ring.put({ ...event, id: i });
  let taken = 0;
  for (let next; (next = ring.take()); taken++) assert.equal(next.id, taken);
  assert.ok(ring.dropped > 0);
  assert.equal(taken + ring.dropped, 40_000);
});
