/** Plays one register script to our chips and to QEMU's, and compares what they answer. */
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { ourHardware } from "../support/disk_machines.ts";
import { scratch } from "../support/scratch.ts";
import { testWith } from "../support/tools.ts";
import { QEMU_TOOLS, qemuHardware } from "./hardware.ts";

const PATIENCE_MS = 30_000;
/** Each random script is played once with each. */
export const SEEDS = Array.from({ length: Deno.env.get("SOAK") ? 25 : 1 }, (_, n) => n + 1);

/**
 * Defines a test. `script(hardware, note)` calls `note(label, ...answers)` with what it sees, and
 * `disks(folder)` makes the images, which must end up the same too. `differences` has, by label,
 * `[ours, QEMU's]` for each answer that is meant to differ. `docs/hardware.md` gives the reasons.
 */
export function compare(name, { disks = () => [], differences = {} }, script) {
  async function play(start) {
    using folder = scratch();
    const images = disks(folder);
    const notes = new Map();
    const note = (label, ...answers) => {
      assert.ok(!notes.has(label), `"${label}" is noted twice`);
      notes.set(label, answers.map(spell).join(" "));
    };
    {
      await using hardware = await start({ disks: images });
      script(hardware, note);
    }
    for (const { drive, path, bytes } of images) {
      if (bytes.length > 0) note(drive, Deno.readFileSync(path));
    }
    return notes;
  }

  testWith(QEMU_TOOLS, `${name} as QEMU's does`, async () => {
    const [ours, theirs] = [await play(ourHardware), await play(qemuHardware)];
    assert.deepEqual([...ours.keys()], [...theirs.keys()]);
    const found = [...ours].map(([label, answer]) => [label, [answer, theirs.get(label)]]);
    assert.deepEqual(Object.fromEntries(found.filter(([, [a, b]]) => a !== b)), differences);
  });
}

/** Reads a port until `isReady(value)`, and returns that value. */
export function poll({ io, interrupts }, port, isReady) {
  const deadline = performance.now() + PATIENCE_MS;
  for (;;) {
    const value = io.inb(port);
    if (isReady(value)) return value;
    assert.ok(performance.now() < deadline, `Port ${spell(port)} stays at ${spell(value)}`);
    // IRQ 0 is never enabled, so this is a short sleep.
    interrupts.wait(0, 0.2);
  }
}

function spell(answer) {
  if (answer instanceof Uint8Array) {
    return createHash("sha1").update(answer).digest("hex").slice(0, 8);
  }
  return typeof answer === "number" ? answer.toString(16).padStart(2, "0") : String(answer);
}
