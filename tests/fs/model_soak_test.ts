/** One suite for all the file systems: random operations beside a model, then the real fsck. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Model, OPERATIONS } from "../support/model.ts";
import { testWith } from "../support/tools.ts";
import { ALL_FORMATS, assertFsckIsSilent, formatted } from "../support/volumes.ts";

const SOAK = Boolean(Deno.env.get("SOAK"));
const JUNK = new Uint8Array(2 ** 20).fill(0xee);

/** Mostly small, often on or beside a block's edge, and now and then past what is cached. */
const amount = fc.oneof(
  { weight: 5, arbitrary: fc.nat(3000) },
  { weight: 3, arbitrary: fc.tuple(fc.nat(26), fc.nat(2)).map(([n, by]) => n * 512 + 511 + by) },
  { weight: 1, arbitrary: fc.nat(70_000) },
);
const steps = fc.array(
  fc.record({
    operation: fc.constantFrom(...OPERATIONS, "remount"),
    first: fc.nat(1000),
    second: fc.nat(1000),
    position: amount,
    length: amount,
  }),
  { maxLength: 150, size: "max" },
);

for (const { title, type, system, size, fsck } of ALL_FORMATS) {
  const name = `${title} does what a model does, across remounts, and ${fsck} agrees`;
  testWith([fsck], `${name} [R20, R21, R22, R23]`, () => {
    const empty = formatted(system, type, size, JUNK);
    const property = fc.property(steps, (steps) => {
      const disk = empty.clone();
      const mount = () => system.mount(disk, { notify: assert.fail });
      const model = new Model(mount());
      for (const step of steps) {
        if (step.operation === "remount") model.remount(mount);
        else model.step(step);
      }
      model.remount(mount);
      assert.deepEqual(system.check(disk, { repair: false }), []);
      assertFsckIsSilent(type, disk);
    });
    fc.assert(property, { seed: 1, numRuns: SOAK ? 600 : 30, includeErrorInReport: true });
  });
}
