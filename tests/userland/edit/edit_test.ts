import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { until } from "../../support/until.ts";
import { AT_PROMPT, bootToPrompt, ctrl, DOWN, LEFT } from "../sh/at_console.ts";

async function open(machine, args) {
  await machine.type(`${ctrl("L")}edit ${args}\r`);
  await machine.waitFor("^X Exit");
}

async function edit(machine, args, keys) {
  await open(machine, args);
  await machine.type(keys);
  await machine.waitFor(AT_PROMPT);
}

const SAVE_AND_LEAVE = ctrl("S") + ctrl("X");

Deno.test("edit cuts, pastes, finds, replaces and undoes", async () => {
  await using machine = await bootToPrompt();
  const cases = [
    [`${ctrl("K")}${ctrl("K")}${DOWN}${ctrl("U")}`, "3\n1\n2\n"],
    [`${ctrl("W")}3\rx${ctrl("_")}2\r\x7f`, "12\nx3\n"],
    [`${ctrl("\\")}2\r$&ñ\r`, "1\n$&ñ\n3\n"],
    [`abc${ctrl("K")}${ctrl("Z")}${ctrl("Z")}\x1be`, "abc1\n2\n3\n"],
    [`${ctrl("V")}end${LEFT}\x1b[3~`, "1\n2\n3\nen\n"],
  ];
  for (const [keys, text] of cases) {
    await machine.output("seq 3 >f");
    await edit(machine, "f", `${keys}${ctrl("X")}y`);
    assert.equal(await machine.output("cat f"), text);
  }
  await edit(machine, "+2 f", `lost${ctrl("X")}${ctrl("C")}${ctrl("X")}n`);
  await edit(machine, "", `new${ctrl("S")}f\rn${ctrl("O")}g\r${ctrl("X")}`);
  assert.equal(await machine.output("cat f g"), "1\n2\n3\nen\nnew\n");
});

Deno.test("edit keeps a file's line ends, mark, odd bytes, mode and links", async () => {
  await using machine = await bootToPrompt();
  const files = ["a\r\nb\r\n", "a\r\nb\n", "\xff\x00\x1b[2J\t\xc3\n", "\xef\xbb\xbfa\n"];
  for (const file of files) {
    await machine.output("cat >f", { input: Buffer.from(file, "latin1") });
    await edit(machine, "f", `x${SAVE_AND_LEAVE}`);
    const { bytes } = await machine.run("cat f");
    assert.equal(Buffer.from(bytes).toString("latin1"), file.replace(/^(\xef\xbb\xbf)?/, "$&x"));
  }
  await machine.output("mkdir d; cd d; echo 1 >f; chmod 750 f; ln -s f soft");
  await edit(machine, "d/soft", `a${SAVE_AND_LEAVE}`);
  await machine.output("ln d/f d/hard");
  await edit(machine, "d/hard", `\x1b[3~\x1b[3~b${SAVE_AND_LEAVE}`);
  const report = await machine.output("cd d; cat f; stat -c %a f; test -L soft && ls -A");
  assert.equal(report, "b\n750\nf\nhard\nsoft\n");
});

Deno.test("edit loses neither the file nor the changes when the disk is full", async () => {
  await using machine = await bootToPrompt();
  await machine.run("cd /mnt/fdd0; mkdir d; echo old >d/f; cat /zero >full");
  await open(machine, "/mnt/fdd0/d/f");
  await machine.type(`new ${ctrl("X")}y`);
  await machine.waitFor(/Not saved: .*No space left/);
  assert.equal(await machine.output("cd /mnt/fdd0/d; ls -A; cat f; rm ../full"), "f\nold\n");
  await machine.type(SAVE_AND_LEAVE);
  await machine.waitFor(AT_PROMPT);
  assert.equal(await machine.output("cat /mnt/fdd0/d/f"), "new old\n");
});

Deno.test("edit saves the changes beside the file when it is killed", async () => {
  await using machine = await bootToPrompt();
  await open(machine, "f");
  await machine.type(`${"wide ".repeat(40)}end`);
  await machine.waitFor(/^<.*wide end$/m);
  await machine.output("kill edit");
  await machine.waitFor("the changes are in f.save");
  await until(async () => (await machine.output("cat f.save")).endsWith("wide end\n"));
});

Deno.test("edit refuses what it cannot edit, in one line", async () => {
  await using machine = await bootToPrompt();
  await machine.output("truncate -s 17M big");
  assert.equal(await machine.answer("edit bin"), "edit: bin: Is a directory");
  assert.equal(await machine.answer("edit /zero"), "edit: /zero: not a plain file");
  assert.equal(await machine.answer("edit big"), "edit: big: larger than 16 MiB");
  assert.match(await machine.answer("edit f </null"), /needs a console/);
});
