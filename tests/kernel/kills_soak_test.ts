import assert from "node:assert/strict";
import { Status } from "../../kernel/abi/ipc/endpoint.ts";
import { install } from "../support/inside.ts";
import { bootMachine } from "../support/machine.ts";
import { seeded } from "../support/random.ts";
import { scratch } from "../support/scratch.ts";
import { systemDisk } from "../support/system_disk.ts";
import { run, testWith } from "../support/tools.ts";
import { until } from "../support/until.ts";

const SOAK = Boolean(Deno.env.get("SOAK"));
const KILLS = SOAK ? 2000 : 40;
/** Long, so that a writer spends much of its time holding the pipe's lock. */
const RECORD = 16 * 1024;

/**
 * Keeps two writers and two readers on one pipe and one shared file, and replaces each that dies.
 * A record is one byte repeated, so a torn or mixed one shows. Each also opens files of its own.
 */
function crew({ sys, args, Mode, Ready, makeStat }, size) {
  const [PIPE, LOG] = [0, 1];
  const whole = (bytes) => bytes[0] === bytes[size >> 1] && bytes[0] === bytes[size - 1];
  const record = new Uint8Array(size);
  if (args[1]) {
    const own = `/disk/own${sys.getpid()}`;
    for (let turn = 0;; turn++) {
      if (args[1] === "writer") {
        if (sys.write(PIPE, record.fill(turn)) !== size) sys.exit(1);
      } else if (sys.read(PIPE, record) !== size || !whole(record)) sys.exit(2);
      if (turn % 64 !== 0) continue;
      const fd = sys.open(own, Mode.WRITE | Mode.CREATE);
      if (sys.unlink(own) < 0 || sys.write(fd, record) !== size || sys.close(fd) < 0) sys.exit(3);
      if (sys.write(LOG, new Uint8Array(8).fill(turn >> 6)) !== 8) sys.exit(4);
    }
  }
  const ends = [];
  sys.pipe(ends);
  const log = sys.open("/disk/log", Mode.WRITE | Mode.CREATE);
  const roles = new Map();
  const hire = (role) => {
    const descriptors = [ends[Number(role === "writer")], log];
    const pid = sys.run(args[0], { args: [args[0], role], descriptors });
    if (pid < 0) throw new Error(`run gave ${pid}`);
    roles.set(pid, role);
  };
  ["writer", "writer", "reader", "reader"].forEach(hire);
  for (const ended = {}; roles.size > 0;) {
    const pid = sys.reap(-1, ended);
    if (ended.status !== 137) return `a ${roles.get(pid)} found fault ${ended.status}`;
    if (sys.stat("/disk/stop", makeStat()) < 0) hire(roles.get(pid));
    roles.delete(pid);
  }
  // The pipe must still work, and hold only whole records.
  while (sys.poll([{ fd: ends[0], events: Ready.READ }], 0) > 0) {
    if (sys.read(ends[0], record) !== size || !whole(record)) return "a record is torn";
  }
  return [
    sys.write(ends[1], record),
    sys.close(ends[1]),
    sys.read(ends[0], record),
    sys.read(ends[0], record),
  ];
}

testWith(
  ["e2fsck"],
  "readers and writers killed at any instruction leave nothing stuck or leaked",
  async () => {
    using folder = scratch();
    const hdd0 = await systemDisk(folder.path("disk.img"));
    await using machine = await bootMachine({ hdd0 });
    const { processes, channel } = machine.kernel;
    const program = await install(machine, crew, RECORD);
    const freeFiles = await install(
      machine,
      ({ sys }, space) => (sys.space("/disk", space), space.freeFiles),
      {},
    );
    await machine.output("touch log");
    const before = await machine.output(freeFiles);
    const finished = machine.run(program);
    const hands = () =>
      [...processes.all.values()].filter(({ args, state }) =>
        args[0] === program && args[1] && state === "running"
      );
    let ended;
    finished.then((result) => ended = result);
    const fullCrew = () =>
      until(
        () => ended ? assert.fail(ended.stdout + ended.stderr) : hands().length === 4,
        () => machine.output("ps; dmesg"),
      );
    const calls = ({ slot }) => slot.endpoint.get(Status.CALLS);
    const random = seeded(13);
    let inCall = 0;
    for (let kill = 0; kill < KILLS; kill++) {
      await fullCrew();
      // Nobody is stuck: each of the four gets on.
      const goals = new Map(hands().map((hand) => [hand, calls(hand) + 10 + random.next(200)]));
      await until(() => hands().every((hand) => calls(hand) > goals.get(hand)));
      const victim = random.pick(hands());
      inCall += victim.slot.endpoint.get(Status.IN_CALL);
      // A signal is noticed between steps. A thread that is terminated stops wherever it is.
      if (random.next(2)) processes.signal(victim, 9);
      else victim.slot.terminate();
      await victim.ended.promise;
    }
    await fullCrew();
    await machine.output("touch stop");
    for (const hand of hands()) processes.signal(hand, 9);
    assert.equal((await finished).stdout, `[${RECORD},0,${RECORD},0]\n`);
    assert.ok(inCall > 0);

    const { bytes } = await machine.run("cat log");
    assert.ok(bytes.length > 0 && bytes.every((byte, at) => byte === bytes[at & ~7]));
    assert.equal(bytes.length % 8, 0);
    assert.equal(
      await machine.output(`rm -f stop own*; ${freeFiles}`),
      before,
      "a file with no name is still held",
    );
    assert.deepEqual([...channel.openings].map(({ path }) => path), []);
    assert.deepEqual(await machine.powerOff(), { safe: true, powerCut: false });
    run("e2fsck", ["-fn", hdd0]);
    if (SOAK) console.log(`${KILLS} kills, ${inCall} of them in a system call`);
  },
);
