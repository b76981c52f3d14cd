/** With `SOAK=1`, every mutant, on data that `SEED` chooses. Otherwise a sample of them. */
import assert from "node:assert/strict";
import { EXERCISES } from "../../labs/course.ts";
import { MUTANTS, testMutant } from "./mutants.ts";
import { student } from "./student.ts";

const SEED = Number(Deno.env.get("SEED") ?? 1);
const SAMPLE_EVERY = Deno.env.get("SOAK") ? 1 : 9;

Deno.test("every mutant fits its solution, and every exercise has one", () => {
  for (const { module, from, to } of MUTANTS) {
    using folder = student([module]);
    folder.edit(module, from, to);
  }
  assert.equal(new Set(MUTANTS.map(({ exercise }) => exercise)).size, EXERCISES.length);
});

for (const mutant of MUTANTS.filter((_, index) => index % SAMPLE_EVERY === 0)) {
  testMutant(mutant, SEED);
}
