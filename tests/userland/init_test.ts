import assert from "node:assert/strict";
import { bootMachine, rawProgram } from "../support/machine.ts";
import { scratch } from "../support/scratch.ts";
import { systemDisk } from "../support/system_disk.ts";
import { until } from "../support/until.ts";
import { AT_PROMPT, bootToPrompt, ctrl, NEXT_CONSOLE } from "./sh/at_console.ts";
import { savedForms } from "./sh/saved_forms.ts";

/** A system disk on which a command line has been run. */
async function diskAfter(folder, line, input) {
  const hdd0 = await systemDisk(folder.path(`${crypto.randomUUID()}.img`));
  await using machine = await bootMachine({ hdd0 });
  await machine.output(line, { input });
  return hdd0;
}

async function consoles(machine) {
  return (await machine.output("ps")).match(/\bconsole\b/g)?.length ?? 0;
}

Deno.test("init starts every other program from a .pso file on the disk [R25]", async () => {
  using folder = scratch();
  const hdd0 = await diskAfter(
    folder,
    "mv bin/touch.pso home/mark.pso; echo '/disk/home/mark.pso marked' >>etc/inittab",
  );
  await using machine = await bootToPrompt({ hdd0 });
  assert.match(machine.screen(), /Welcome to Hornero/);
  await until(async () => (await machine.run("test -f marked")).status === 0);
  assert.equal(await consoles(machine), 2);
  assert.match(await machine.output("ps"), /^ *1 .*init/m);
  assert.equal(await machine.output("find /disk -name 'init.*'"), "");
});

Deno.test("console runs the .pso file that a line names, if there is one [R26]", async () => {
  await using machine = await bootToPrompt();
  assert.equal(await machine.answer("mine /a/b"), "sh: mine: not found");
  await machine.output("cp bin/basename.pso bin/mine.pso");
  assert.equal(await machine.answer("mine /a/b"), "b");
  await machine.output("cat >bin/mine.pso", { input: rawProgram("throw new Error('oops')") });
  assert.match(await machine.answer("mine"), /oops/);
  assert.equal(await machine.answer("echo alive"), "alive");
});

Deno.test("console & adds a console, exit closes one, and Enter on the art starts one", async () => {
  await using machine = await bootToPrompt();
  await machine.answer("sleep 999 & console & x=first");
  await until(async () => await consoles(machine) === 3);
  await machine.type(NEXT_CONSOLE);
  await machine.waitFor("Hornero console, process");
  await machine.type("\x1b[1;4D");
  await machine.waitFor("x=first");
  for (const left of [2, 1, 0]) {
    const before = machine.screen();
    await machine.type(left ? "exit 3\r" : ctrl("D"));
    await until(async () => await consoles(machine) === left);
    await until(() => machine.screen() !== before && !machine.screen().includes("exit 3"));
  }
  await until(() => !AT_PROMPT.test(machine.screen()));
  await machine.type("\r");
  await machine.waitFor(AT_PROMPT);
  assert.doesNotMatch(await machine.output("ps"), /sleep/);
  assert.deepEqual(machine.notices, []);
});

Deno.test("init reports bad lines by number and starts the rest, however the table was saved", async () => {
  using folder = scratch();
  const table =
    "console\n\nrespwan console\nrespawn\necho 'open\n  # note\nonce echo 'ñ  1' >>ran\n";
  const forms = savedForms(table);
  for (const form of ["no final newline", "byte-order mark and CR LF", "UTF-16LE"]) {
    const hdd0 = await diskAfter(folder, "cat >etc/inittab", forms[form]);
    await using machine = await bootToPrompt({ hdd0 });
    assert.deepEqual(machine.screen().match(/line \d+: \w+/g), [
      "line 3: respwan",
      "line 4: there",
      "line 5: syntax",
    ]);
    await until(async () => (await machine.run("cat ran")).stdout === "ñ  1\n", () => form);
  }
});

Deno.test("init gives a console when the table is missing", async () => {
  using folder = scratch();
  await using machine = await bootToPrompt({ hdd0: await diskAfter(folder, "rm -r etc") });
  assert.match(machine.screen(), /inittab: No such file/);
});

Deno.test("init starts only respawn lines again, and gives up on one that keeps ending", async () => {
  using folder = scratch();
  const table = `respawn console
    once echo >>once; exit 1
    respawn echo >>again; exit 1
    respawn console /null
    once /disk/bad.pso`;
  const hdd0 = await diskAfter(folder, "cat >etc/inittab; echo junk >bad.pso", table);
  await using machine = await bootToPrompt({ hdd0 });
  const log = () => machine.output("dmesg");
  await until(async () => (await log()).match(/not started again/g)?.length === 2, log);
  assert.equal(await machine.output("wc -l <once; wc -l <again"), "1\n5\n");
  assert.match(await log(), /bad.pso: not a .pso or .wasm program/);
  for (let round = 0; round < 7; round++) {
    const [banner] = machine.screen().match(/process \d+/);
    await machine.type("exit 1\r");
    await machine.waitFor(new RegExp(`(?!${banner}\\.)process \\d+[^]*\\$`));
  }
});

Deno.test("init keeps a shell on COM1 for one client after another", async () => {
  await using machine = await bootToPrompt({ com1: "listen:0" });
  for (let client = 0; client < 7; client++) {
    const connection = await Deno.connect(machine.addresses.com1);
    await connection.write(new TextEncoder().encode(`echo $((${client}*2))$x; x=stale; false\n`));
    await connection.closeWrite();
    const text = await new Response(connection.readable).text();
    assert.ok(text.endsWith(`/disk$ ${client * 2}\r\n/disk$ `), text);
  }
});
