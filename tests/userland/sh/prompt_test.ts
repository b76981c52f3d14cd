import assert from "node:assert/strict";
import { rawProgram } from "../../support/machine.ts";
import { Control, Syscall } from "../../../kernel/abi/syscalls.ts";
import { until } from "../../support/until.ts";
import { AT_PROMPT, bootToPrompt, ctrl, DOWN, LEFT, RIGHT, UP } from "./at_console.ts";

Deno.test("the line editor runs the line that it shows", async () => {
  await using machine = await bootToPrompt();
  const cases = [
    [`echo ac${LEFT}b${RIGHT}d`, "abcd"],
    [`cho añx\x7f${ctrl("A")}e${ctrl("E")}o`, "año"],
    [`echo one two${ctrl("W")}three`, "one three"],
    [`junk${ctrl("U")}echo ${ctrl("Y")}`, "junk"],
    [`echo a b c\x1bb\x1bb${ctrl("K")}z`, "a z"],
    [`xecho hi\x1b[H\x1b[3~\x1b[F!\x1b[15~`, "hi!"],
    [`\x7f${LEFT}echo ab${RIGHT}${ctrl("D")}${LEFT}${ctrl("D")}`, "a"],
  ];
  for (const [keys, words] of cases) {
    assert.deepEqual(await machine.ask(`${keys}\r`), [`/disk$ echo ${words}`, words]);
  }
});

Deno.test("the line editor keeps a line right as it grows and shrinks across rows", async () => {
  await using machine = await bootToPrompt();
  for (const length of [70, 71, 72, 151, 170]) {
    const word = "0123456789".repeat(20).slice(0, length);
    const keys = `${word}${"x".repeat(90)}${"\x7f".repeat(90)}${ctrl("A")}: \r`;
    assert.deepEqual(await machine.ask(keys), `/disk$ : ${word}`.match(/.{1,80}/g));
  }
  assert.equal(await machine.answer("printf unfinished"), "unfinished");
});

Deno.test("the line editor loses nothing of a 10 KB paste, nor takes a program's input", async () => {
  await using machine = await bootToPrompt();
  await machine.type(`echo ${"ñ123456789".repeat(1000)} | wc -c\rread x\rtyped\recho $x-ahead\r`);
  assert.match(await machine.waitFor("typed-ahead"), /^11001$/m);
});

Deno.test("the history is walked with the arrows and searched with Ctrl+R", async () => {
  await using machine = await bootToPrompt();
  for (const word of ["apple", "berry", "berry", "cherry"]) await machine.answer(`echo ${word}`);
  assert.equal(await machine.answer(`${UP}${UP}${UP}${UP}`), "apple");
  assert.equal(await machine.answer(`echo draft${UP}${DOWN}${DOWN}`), "draft");
  assert.deepEqual(await machine.ask(`${ctrl("R")}erry${ctrl("R")}\r`), [
    "/disk$ echo berry",
    "berry",
  ]);
  assert.match(await machine.answer("history 2"), /^ +6 +echo berry\n +7 +history 2$/);
});

Deno.test("Tab completes commands, files and variables, and quotes what it adds", async () => {
  await using machine = await bootToPrompt();
  await machine.output(`mkdir -p t/folder; cd t; echo in >'a b;$(c)'; touch pear1 pear2 fig
    echo newline >"$(printf 'n\\033[2J\\nl')"`);
  assert.equal(await machine.answer("basen\t/x/y"), "y");
  assert.equal(await machine.answer("cat t/a\t"), "in");
  assert.equal(await machine.answer("cat 't/a\t"), "in");
  assert.equal(await machine.answer('true && cat "t/a\t'), "in");
  assert.deepEqual(await machine.ask("cat t/n\t\r"), ["/disk$ cat t/n?\\[2J'", "'l", "newline"]);
  assert.equal(await machine.answer("echo $HOM\t"), "/disk/home");
  assert.deepEqual(await machine.ask("echo t/p\t\t2\r"), [
    "/disk$ echo t/pear",
    "pear1  pear2",
    "/disk$ echo t/pear2",
    "t/pear2",
  ]);
  assert.equal(await machine.answer("cd t/f\t; pwd"), "/disk/t/folder");
});

Deno.test("Ctrl+C stops the whole foreground, and spares the shell and its jobs", async () => {
  await using machine = await bootToPrompt();
  await machine.answer("sleep 999 &");
  const lines = [
    "sleep 100 | cat | { cat; } | while read x; do :; done",
    "while :; do :; done",
    "while continue; do :; done",
    "x=$(sleep 100)",
    "(while :; do sleep 0; done)",
    "read x",
    "wait",
  ];
  for (const line of lines) {
    await machine.type(`${ctrl("L")}echo go$((0)); ${line}; >/disk/reached\r`);
    await machine.waitFor(/^go0$/m);
    await machine.type(ctrl("C"));
    await machine.waitFor(AT_PROMPT);
    assert.equal(await machine.answer("echo $? reach*"), "130 reach*", line);
  }
  await until(async () => !/sleep 100|cat/.test(await machine.output("p''s | grep -v 'sh -c'")));
  assert.equal(await machine.answer("jobs"), "[1] Running  sleep 999");
  assert.match(await machine.answer("kill %1; wait"), /\[1\] Exit 143 +sleep 999/);
  assert.deepEqual(await machine.ask(`echo no${ctrl("C")}`), ["/disk$ echo no^C"]);
});

Deno.test("the prompt comes back after any mistake, and asks for the rest of a command", async () => {
  await using machine = await bootToPrompt();
  assert.deepEqual(await machine.ask("for i in 'a\rb'\rdo echo $i; done\r"), [
    "/disk$ for i in 'a",
    "> b'",
    "> do echo $i; done",
    "a b",
  ]);
  const mistakes = ["fi", "echo ${u?}", "shift 9", ". no", "exec no", "f() { f; }; f", "exec <no"];
  for (const line of mistakes) assert.match(await machine.answer(line), /^sh: /);
  assert.match(await machine.answer("PS1='/$((1/0))$ '"), /PS1: .*division by zero/);
});

Deno.test("the shell mends a terminal that a program left in raw mode", async () => {
  await using machine = await bootToPrompt();
  const input = rawProgram(`hornero.trap(${Syscall.CONTROL}, 0, ${Control.SET_TERMINAL}, 0)`);
  await machine.output("cat >raw.pso", { input });
  await machine.answer("./raw");
  assert.deepEqual(await machine.ask(`cat\rab\x7fc\r${ctrl("D")}`), ["/disk$ cat", "ac", "ac"]);
});

Deno.test("a paste runs nothing until Enter, and can be edited across its lines", async () => {
  await using machine = await bootToPrompt();
  const paste = (text) => `\x1b[200~${text}\x1b[201~`;
  assert.deepEqual(await machine.ask(`${paste(">made\r")}${ctrl("C")}`), ["/disk$ >made", "^C"]);
  assert.equal(await machine.answer("echo made*"), "made*");
  const full = `: ${"x".repeat(71)}`;
  const keys = `${paste(`${full}\rcat <<-E\r\tone\rE\recho two`)}${LEFT.repeat(11)}!\r`;
  const shown = [`/disk$ ${full}`, "", "cat <<-E", " one!", "E", "echo two"];
  assert.deepEqual(await machine.ask(keys), [...shown, "one!", "two"]);
});

Deno.test("the history is kept for later shells, less what starts with a blank", async () => {
  await using machine = await bootToPrompt();
  for (const line of ["echo one", " echo secret", "\x1b[200~echo two\recho three\x1b[201~"]) {
    await machine.ask(`${line}\r`);
  }
  const later = (input) => machine.output("sh -i", { input });
  assert.equal(await later("fc -l\n"), "1\techo one\n2\techo two\n\techo three\n");
  assert.equal(
    await later("fc -s one=1 1\nfc -e 'sed -i s/1/2/'\nfc -lnr -2\n"),
    "1\n2\n\techo 2\n\techo 1\n",
  );
  assert.equal(await machine.output("stat -c %a ~/.sh_history"), "600\n");
  assert.equal(await later("history -c\nhistory\n"), "    1  history\n");
});

Deno.test("set -o vi edits a line with vi's commands", async () => {
  await using machine = await bootToPrompt();
  await machine.answer("set -o vi");
  const cases = [
    ["echo one two three\x1bbbdw", "one three"],
    ["echo one two\x1b0wcwuno\x1bA!", "uno two!"],
    ["echo a.b.c.d\x1bF.;D", "a.b"],
    ["echo abcd\x1bhhxp0fa2~", "ACbd"],
    ["echo a b c d\x1b0wdw.u", "b c d"],
    ["\x1b/uno\r$rs", "uno twos"],
    ["\x1b2k0wyeP", "b cb c d"],
  ];
  for (const [keys, words] of cases) {
    assert.deepEqual(await machine.ask(`${keys}\r`), [`/disk$ echo ${words}`, words]);
  }
});

Deno.test("stty changes the mode for a script, and for the commands after it", async () => {
  await using machine = await bootToPrompt();
  assert.equal(await machine.answer("stty size"), "25 80");
  await machine.answer("old=$(stty -g); stty -echo");
  assert.deepEqual(
    await machine.ask("read x; stty $old; echo ${#x}\rsecret\r").then((rows) => rows.slice(1)),
    ["6"],
  );
  assert.equal(
    await machine.answer("stty raw; a=$(stty); stty sane; echo $a"),
    "-icrnl -opost -onlcr -isig -icanon echo",
  );
  assert.match(await machine.answer("stty 9600; stty <&-"), /no setting[^]*standard input/);
});
