import assert from "node:assert/strict";
import { AT_PROMPT, bootToPrompt, ctrl, DOWN, UP } from "./sh/at_console.ts";

Deno.test("less pages through a pipe, both ways, and finds text", async () => {
  await using machine = await bootToPrompt();
  const steps = [
    ["seq 100 | less\r", /^1\n[^]*\n24\n:/],
    [" ", /^25\n/],
    [`${DOWN}${DOWN}${UP}`, /^26\n/],
    ["G ", /^77\n[^]*\n100\n\(END\)/],
    ["b", /^53\n/],
    ["g/^.5$\r", /^15\n/],
    ["nnN", /^25\n/],
    ["/nowhere\r", /^25\n[^]*Not found/],
    ["/(\r", /Invalid regular expression/],
    ["q", AT_PROMPT],
  ];
  for (const [keys, screen] of steps) {
    await machine.type(keys);
    await machine.waitFor(screen);
  }
});

Deno.test("less ends an endless or a silent pipe when it is left", async () => {
  await using machine = await bootToPrompt();
  for (
    const [source, keys] of [["yes", "q"], ["{ yes | head -n 30; sleep 999; }", ` ${ctrl("C")}`]]
  ) {
    await machine.type(`${source} | less\r`);
    await machine.waitFor(/^y\n[^]*y\n:/);
    await machine.type(keys);
    await machine.waitFor(AT_PROMPT);
  }
});

Deno.test("less wraps long lines and escapes controls, but copies bytes to a pipe", async () => {
  await using machine = await bootToPrompt();
  const input = `a\tb\x1b[2J\r\n${"x".repeat(85)}`;
  assert.equal(await machine.output("tee f | less", { input }), input);
  assert.equal(await machine.answer("less -F f"), `a       b\\x1b[2J\n${"x".repeat(80)}\nxxxxx`);
  assert.equal(await machine.answer("less no"), "less: no: No such file or directory");
});
