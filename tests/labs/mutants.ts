/** The mistakes of `mutants.txt`, each of which must fail its own exercise and none before it. */
import assert from "node:assert/strict";
import { exercisesOf } from "../../labs/course.ts";
import { student } from "./student.ts";

export const MUTANTS = Array.from(
  Deno.readTextFileSync(new URL("mutants.txt", import.meta.url))
    .matchAll(/^(\w+) (\d+) (.*)\n- (.*)\n\+ ?(.*)$/gm),
  ([, module, exercise, name, from, to]) => (
    { module, exercise: Number(exercise), name, from: from.replaceAll("\\n", "\n"), to }
  ),
);

export function testMutant({ module, exercise, name, from, to }, seed) {
  Deno.test(`lab check ${exercise} fails when, in ${module}.ts, ${name}`, async () => {
    using folder = student([module]);
    folder.edit(module, from, to);
    const numbers = exercisesOf(module).map(({ number }) => number).filter((n) => n <= exercise);
    const results = await folder.check(...numbers, "--seed", seed);
    const { message } = results[exercise];
    if (Deno.env.get("SHOW")) console.log(message);
    assert.deepEqual(
      numbers.map((number) => results[number].status),
      numbers.map((number) => number === exercise ? "failed" : "passed"),
      JSON.stringify(results, null, 2),
    );
    assert.match(message, new RegExp(`^${module}\\.ts\\b`));
    assert.doesNotMatch(message, /SyntaxError|ReferenceError|made the check fail|ended the check/);
  });
}
