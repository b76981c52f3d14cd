/** System calls, pipes, and starting programs. */
import assert from "node:assert/strict";
import { deno, here, hornero, microsecondsEach, run, task, timed } from "../commands.ts";
import { MIB } from "../workshop.ts";

const CALLS = 200_000;
const ROUND_TRIPS = 10_000;
const STARTS = 300;
const STREAM_SIZE = 256 * MIB;

/** A side that runs a program of that kind inside one machine. */
async function repeating(shop, name, count) {
  const [program, machine] = [await shop.program(name), await shop.machine()];
  return async () => microsecondsEach(await machine.output(`${program} ${count}`), count);
}

/** The milliseconds that a shell's loop takes for each turn of a command, which must succeed. */
async function eachTurn(shell, command, turns) {
  const time = (count) => {
    const loop =
      `i=0; while [ $i -lt ${count} ]; do ${command} || exit; i=$((i + 1)); done; echo $i`;
    return timed(async () => assert.equal(Number(await shell(loop)), count));
  };
  return (await time(turns) - await time(0)) / turns;
}

export const PROCESS_ROWS = [
  {
    name: "getpid",
    work: "`getpid` through the kernel",
    peer: "a `postMessage` round trip",
    unit: "µs",
    target: 0.1,
    prepare: async (shop) => ({
      ours: await repeating(shop, "getpid", CALLS),
      async peer() {
        const { stdout } = await deno("-R", here("peers", "post_message.ts"), `${ROUND_TRIPS}`);
        return microsecondsEach(stdout, ROUND_TRIPS);
      },
    }),
  },
  {
    name: "pipe-byte",
    work: "One byte there and back over pipes",
    peer: "the same in C",
    unit: "µs",
    target: 0.5,
    tools: ["cc"],
    async prepare(shop) {
      const native = shop.path("ping_pong");
      await run("cc", "-O2", here("peers", "ping_pong.c"), "-o", native);
      return {
        ours: await repeating(shop, "ping_pong", ROUND_TRIPS),
        peer: async () =>
          microsecondsEach((await run(native, `${ROUND_TRIPS}`)).stdout, ROUND_TRIPS),
      };
    },
  },
  {
    name: "pipe-stream",
    work: "256 MiB through `cat | wc -c`, less boot",
    peer: "the host's",
    unit: "ms",
    target: 1.2,
    runs: 3,
    async prepare(shop) {
      const file = await shop.randomFile("large.bin", STREAM_SIZE);
      const through = (shell) => async () => {
        const empty = await run("sh", "-c", 'cat /dev/null | "$@"', "sh", ...shell, "true");
        const full = await run("sh", "-c", 'cat "$0" | "$@"', file, ...shell, "cat | wc -c");
        assert.equal(Number(full.stdout), STREAM_SIZE);
        return full.ms - empty.ms;
      };
      return { ours: through(task("exec")), peer: through(["sh", "-c"]) };
    },
  },
  {
    name: "start-program",
    work: "Start a program and wait for it, warm",
    peer: "`sh` running `/bin/true`",
    unit: "µs",
    target: 2,
    async prepare(shop) {
      const machine = await shop.machine();
      const hostShell = async (line) => (await run("sh", "-c", line)).stdout;
      return {
        ours: async () => 1000 * await eachTurn(machine.output, "/disk/bin/true.pso", STARTS),
        peer: async () => 1000 * await eachTurn(hostShell, "/bin/true", STARTS),
      };
    },
  },
  {
    name: "start-pipeline",
    work: "A shell and a pipeline of three, warm",
    runs: 21,
    unit: "ms",
    limit: 20,
    async prepare(shop) {
      const machine = await shop.machine();
      const count = async () => assert.equal(await machine.output("seq 3 | cat | wc -l"), "3\n");
      return { ours: () => timed(count) };
    },
  },
  {
    name: "exec-true",
    work: "`exec true`, the whole process, warm",
    peer: "Deno starting six empty workers",
    unit: "ms",
    target: 2,
    prepare: () => ({
      ours: async () => (await hornero("exec", "true")).ms,
      async peer() {
        const { ms, stdout } = await deno("-R", here("peers", "six_workers.ts"));
        assert.equal(Number(stdout), 6);
        return ms;
      },
    }),
  },
];
