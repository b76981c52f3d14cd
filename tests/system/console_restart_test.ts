/** Consoles in a whole machine whose console driver dies. */
import assert from "node:assert/strict";
import { awaitBothConsoles } from "../support/console.ts";
import { bootMachine } from "../support/machine.ts";

const NEXT = "\x1b[1;4C";

Deno.test("kill con keeps the screens, the ring and a half-typed line", async () => {
  await using machine = await bootMachine({ init: true });
  await awaitBothConsoles(machine);
  await machine.type("echo $((1100 + 11))\rtr a-z A-Z\rhalf");
  const before = await machine.waitFor(/^half$/m);
  await machine.output("kill con");
  await machine.type(`${NEXT}echo $((2200 + 22))\r`);
  assert.doesNotMatch(await machine.waitFor("2222"), /1111/);
  await machine.output("kill con");
  await machine.type(NEXT);
  assert.equal(await machine.waitFor("1111"), before);
  await machine.type(" done\r");
  await machine.waitFor(/^half done\nHALF DONE$/m);
});

Deno.test("a 10 KB paste arrives whole while the console driver keeps crashing", async () => {
  await using machine = await bootMachine({ init: true, faults: ["crash:con:25"] });
  const paste = Array.from({ length: 100 }, (_, n) => `${n} ${"¿Qué tal?, ".repeat(8)}\n`).join("");
  await machine.type(`cat > /disk/pasted; echo $((40 + 2)) done\r${paste}\x04`);
  await machine.waitFor("42 done", { timeoutMs: 60_000 });
  assert.equal(await machine.output("cat /disk/pasted"), paste);
  assert.match(await machine.output("dmesg"), /con.*injected crash/);
});
