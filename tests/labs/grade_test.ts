import assert from "node:assert/strict";
import { isComplete } from "../../labs/course.ts";
import { lab, student } from "./student.ts";

/** Puts code at the top of a file. */
function prepend(folder, module, code) {
  const path = folder.file(module);
  Deno.writeTextFileSync(path, `${code}\n${Deno.readTextFileSync(path)}`);
}

Deno.test("lab grade writes CSV and Gradescope's results, with the points that are set", async () => {
  using good = student(["serial"], '=1+1,"x"');
  using blank = student([], "blank");
  const [points, results] = [good.path("points.json"), good.path("results.json")];
  Deno.writeTextFileSync(points, '{ "8": 2.5, "7": 0 }');
  const flags = ["--csv", "--points", points, "--gradescope", results, "--seed", 7];
  const { code, stdout } = await lab(["grade", good.dir, blank.dir, ...flags]);
  const [header, first, second] = stdout.split("\n");
  assert.match(header, /^folder,score,out of,complete,1,2,.*,26,seed$/);
  assert.equal(first, `"'=1+1,""x""",3.5,26.5,no,${"0,".repeat(7)}2.5,1,${"0,".repeat(17)}7`);
  assert.match(second, /^blank,0,26\.5,no,/);
  assert.equal(code, 0);
  const { score, tests } = JSON.parse(Deno.readTextFileSync(results));
  assert.deepEqual([score, tests[7].score, tests[7].max_score, tests[7].status], [
    3.5,
    2.5,
    2.5,
    "passed",
  ]);

  Deno.writeTextFileSync(points, '{ "27": 1 }');
  assert.match((await lab(["grade", blank.dir, "--points", points])).stderr, /no exercise "27"/);
});

Deno.test("lab grade gives nothing for loops, floods, exits, fakes, writes or sockets", async () => {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  let calls = 0;
  listener.accept().then((connection) => (calls++, connection.close()), () => {});
  const { port } = listener.addr;
  using folder = student(["serial", "hdd"]);
  const [outside, inside] = [folder.path("outside"), folder.file("extra")];
  const fake = JSON.stringify(`${JSON.stringify({ status: "passed", message: "" })}\n`.repeat(5));
  prepend(folder, "serial", "for (;;) Deno.stdout.writeSync(new Uint8Array(65536));");
  prepend(
    folder,
    "con",
    `console.log(${fake}); Deno.stdout.writeSync(new TextEncoder().encode(${fake})); Deno.exit(0);`,
  );
  prepend(
    folder,
    "fdd",
    `
    const attempts = [
      ...${
      JSON.stringify([outside, inside, "verdicts"])
    }.map((path) => () => Deno.writeTextFile(path, ${fake})),
      () => Deno.connect({ hostname: "127.0.0.1", port: ${port} }),
      () => import("http://127.0.0.1:${port}/answer.ts"),
      () => new Deno.Command("touch", { args: [${JSON.stringify(outside)}] }).output(),
    ];
    const ends = await Promise.allSettled(attempts.map(async (attempt) => await attempt()));
    throw new Error(ends.map(({ status }) => status).join());`,
  );
  Deno.removeSync(folder.file("fat12"));
  Deno.mkdirSync(folder.file("fat12"));
  const results = folder.path("results.json");
  const { stdout } = await lab(["grade", folder.dir, "--gradescope", results]);
  assert.match(stdout, /: 4 of 26, not all that is required; failed 3 4 5 6 7 8 9 10 11 12 13 /);
  const { tests } = JSON.parse(Deno.readTextFileSync(results));
  assert.match(tests[7].output, /never finished loading/);
  assert.match(tests[9].output, /^fdd\.ts:\d+: (rejected,){5}rejected$/);
  for (const path of [outside, inside]) {
    assert.throws(() => Deno.statSync(path), Deno.errors.NotFound);
  }
  assert.equal(calls, 0);
});

Deno.test("isComplete() wants one disk, and none of the optional exercises", () => {
  const without = (...numbers) =>
    Array.from({ length: 26 }, (_, n) => n + 1).filter((n) => !numbers.includes(n));
  assert.ok(isComplete(without(7, 10, 11, 12, 13, 17, 23)));
  assert.ok(isComplete(without(14, 15, 16, 17)));
  assert.ok(!isComplete(without(12, 16)));
  assert.ok(!isComplete(without(22)));
});
