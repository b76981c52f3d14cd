/**
 * The `boot` command on a terminal: how soon it shows the prompt, and what it costs to sit there.
 *
 * Linux counts processor time in ticks of 10 ms, so `prompt-cpu` moves in steps of 0.33%.
 */
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { stripVTControlCharacters } from "node:util";
import { run, spawn, task } from "../commands.ts";

const PROMPT = "/disk$";
const POWER_OFF = "\x1dq";
/** Long enough for the second console and the spare workers to have started. */
const SETTLE_MS = 1000;
const IDLE_MS = 3000;
/** In `/proc/PID/stat`, counted from the field after the command's name. */
const USER_TICKS = 11;
const SYSTEM_TICKS = 12;

const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/** Boots on a pseudo-terminal, calls `measure` once the prompt shows, and powers off. */
async function atPrompt(measure) {
  const line = `stty rows 30 cols 100; echo $$; exec ${task("boot").map(quoted).join(" ")}`;
  await using terminal = spawn(["script", "-qefc", line, "/dev/null"], {
    stdin: "piped",
    stderr: "inherit",
  });
  const output = terminal.stdout.pipeThrough(new TextDecoderStream());
  let shown = "";
  let start;
  for await (const text of output.values({ preventCancel: true })) {
    // The shell prints its pid just before it becomes our command.
    start ??= performance.now();
    shown += text;
    if (stripVTControlCharacters(shown).includes(PROMPT)) break;
  }
  const ms = performance.now() - start;
  assert.ok(stripVTControlCharacters(shown).includes(PROMPT), `No prompt in: ${shown}`);
  const drained = output.pipeTo(new WritableStream());
  const sample = await measure({ ms, pid: parseInt(shown) });
  await terminal.stdin.getWriter().write(new TextEncoder().encode(POWER_OFF));
  await drained;
  assert.equal((await terminal.status).code, 0);
  return sample;
}

async function idleShare({ pid }) {
  const ticksPerSecond = Number((await run("getconf", "CLK_TCK")).stdout);
  const ticks = () => {
    const fields = Deno.readTextFileSync(`/proc/${pid}/stat`).replace(/^.*\) /s, "").split(" ");
    return Number(fields[USER_TICKS]) + Number(fields[SYSTEM_TICKS]);
  };
  await sleep(SETTLE_MS);
  const before = ticks();
  await sleep(IDLE_MS);
  return 100 * (ticks() - before) / ticksPerSecond / (IDLE_MS / 1000);
}

async function residentMegabytes({ pid }) {
  await sleep(SETTLE_MS);
  const [, kibibytes] = /^VmRSS:\s*(\d+)/m.exec(Deno.readTextFileSync(`/proc/${pid}/status`));
  return kibibytes * 1024 / 1e6;
}

const measuring = (measure) => ({
  tools: ["script"],
  prepare: () => ({ ours: () => atPrompt(measure) }),
});

export const PROMPT_ROWS = [
  {
    name: "prompt-boot",
    work: "`boot` to the prompt, the whole process, warm",
    unit: "ms",
    limit: 500,
    ...measuring(({ ms }) => ms),
  },
  {
    name: "prompt-cpu",
    work: "Share of a core used at the prompt",
    unit: "%",
    limit: 1,
    runs: 1,
    warmUp: false,
    ...measuring(idleShare),
  },
  {
    name: "prompt-memory",
    work: "Resident memory at the prompt",
    unit: "MB",
    limit: 200,
    runs: 3,
    warmUp: false,
    ...measuring(residentMegabytes),
  },
];
