import assert from "node:assert/strict";
import { join } from "node:path";
import { EXERCISES, MODULES } from "../../labs/course.ts";
import { QEMU_TOOLS } from "../qemu/hardware.ts";
import { attempt, run, testWith } from "../support/tools.ts";
import { until } from "../support/until.ts";
import { lab, spawnLab, student } from "./student.ts";

const statuses = (results) => Object.values(results).map(({ status }) => status);

Deno.test("lab check passes the solutions, with fresh data", async () => {
  using folder = student("all");
  const { code, stdout } = await folder.lab("check");
  assert.match(stdout, /26 of 26 passed\. That is all that the assignment requires/);
  assert.equal(code, 0);
});

testWith(QEMU_TOOLS, "lab check --qemu passes the solutions' drivers", async () => {
  using folder = student("all");
  const results = await folder.check("--qemu", 3, 5, 9, 13, 15, 17);
  assert.deepEqual(Object.values(results).filter(({ status }) => status !== "passed"), []);
});

testWith(QEMU_TOOLS, "lab check --qemu finds what only QEMU's memory shows", async () => {
  using folder = student(["fdd"]);
  folder.edit("fdd", "hardware.dma.toDevice(part);", "");
  assert.match((await folder.check("--qemu", 13))[13].message, /on QEMU's chips/);
});

Deno.test("lab init makes a hand-out that has its types, scores 0 and boots", async () => {
  using folder = student();
  const dir = folder.path("new");
  assert.equal((await lab(["init", dir])).code, 0);
  const files = MODULES.map((module) => `${module}.ts`);
  run(Deno.execPath(), ["check", ...files], { cwd: dir });
  run(Deno.execPath(), ["check", ...files], { cwd: folder.path("solved") });
  const { code, stdout } = attempt(Deno.execPath(), ["task", "-q", "lab", "check", "--json"], {
    cwd: dir,
    env: { INIT_CWD: dir },
  });
  assert.deepEqual(
    JSON.parse(stdout),
    EXERCISES.map(({ number, title }) => ({
      exercise: number,
      title,
      status: "todo",
      message: "",
    })),
  );
  assert.equal(code, 1);
  assert.equal((await lab(["exec", "--dir", dir, "--snapshot", "echo up"])).stdout, "up\n");
});

Deno.test("lab init and lab reset keep what a student has written", async () => {
  using folder = student(["hdd"]);
  const written = Deno.readTextFileSync(folder.file("hdd"));
  assert.match((await folder.lab("init", ".")).stderr, /exists, so nothing is written/);
  await folder.lab("reset", "hdd.ts");
  await folder.lab("reset", "hdd.ts");
  assert.equal(Deno.readTextFileSync(`${folder.file("hdd")}.old`), written);
  assert.match(Deno.readTextFileSync(folder.file("hdd")), /todo\(14\)/);
  assert.match((await folder.lab("reset", "notes.ts")).stderr, /is not one of device\.ts/);
});

Deno.test("lab hint gives the next hint, and has some for every exercise", async () => {
  using folder = student();
  assert.match((await folder.lab("hint", 7)).stdout, /^Hint 1 of 1/);
  assert.match((await folder.lab("hint", 16)).stdout, /^Hint 1 of 3/);
  assert.match((await folder.lab("hint", 16)).stdout, /^Hint 2 of 3.*\nUse two loops/);
  assert.equal((await folder.lab("hint", 27)).code, 2);
  const hints = Deno.readTextFileSync(new URL("../../labs/hints.md", import.meta.url));
  assert.deepEqual(hints.match(/(?<=^## )\d+/gm).map(Number), EXERCISES.map((it) => it.number));
});

Deno.test("lab check tells what is to do from what is blocked", async () => {
  using folder = student(["hdd"]);
  folder.edit("hdd", "type BlockDevice,", "todo, type BlockDevice,");
  folder.edit("hdd", "const drive = drives[number];", "const drive = todo(15);");
  const results = await folder.check(14, 15, 16);
  assert.deepEqual(statuses(results), ["passed", "todo", "blocked"]);
  assert.match(results[16].message, /^hdd\.ts:\d+: exercise 15 is not written yet/);
});

Deno.test("lab check gives the line, the call and the registers of a mistake", async () => {
  using folder = student(["hdd"]);
  folder.edit("hdd", "if (!(this.wait() & Status.DRQ)) throw", "while (true) this.wait(); throw");
  const lines = Deno.readTextFileSync(folder.file("hdd")).split("\n");
  const line = lines.findIndex((text) => text.includes("while (true)")) + 1;
  const { message } = (await folder.check(14))[14];
  assert.match(message, /^hdd\.ts:\d+: a loop that never ends .* polling: in ALTERNATE_STATUS/);
  assert.match(message, new RegExp(`from hdd\\.ts:${line}\\b`));
  assert.match(message, /The call was hdd_init\(hardware\)[^]*out COMMAND \(0x1f7\) <- 0xec/);
});

Deno.test("lab check fails only the exercises of a file that does not load", async () => {
  using folder = student(["hdd", "serial", "init"]);
  folder.edit("serial", "let io: Ports;", "let io: Ports = (;");
  folder.edit("init", "60_000;", "(;");
  const results = await folder.check(8, 15, 25);
  assert.deepEqual(statuses(results), ["failed", "passed", "failed"]);
  assert.match(results[8].message, /^serial\.ts:\d+: SyntaxError/);
  assert.match(results[25].message, /^init\.ts:4:/);
});

Deno.test("lab check --watch checks a file again when it is saved", async () => {
  using folder = student();
  const child = spawnLab(["check", "--watch", 11, 15], { cwd: folder.dir, stderr: "null" });
  let shown = "";
  const ended = (async () => {
    for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) shown += text;
  })();
  try {
    await until(() => shown.includes("0 of 2 passed"));
    Deno.copyFileSync(folder.path("solved", "hdd.ts"), folder.file("hdd"));
    await until(() => shown.includes("[-#] 1 of 2 passed"));
  } finally {
    child.kill();
    await Promise.all([ended, child.status]);
  }
});

Deno.test("lab check refuses a folder with no exercises", async () => {
  using folder = student();
  const { code, stderr } = await lab(["check", "--dir", join(folder.dir, "sheets")]);
  assert.match(stderr, /sheets: has no exercises: "lab init DIR" makes them/);
  assert.equal(code, 1);
});
