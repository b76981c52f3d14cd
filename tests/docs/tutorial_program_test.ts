/** The pages about writing programs, and the examples that need a cable or the screen. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { bootMachine } from "../support/machine.ts";
import { codeBlocks, runPage } from "../support/pages.ts";
import { PROJECT, scratch } from "../support/scratch.ts";
import { testWith } from "../support/tools.ts";
import { C_TOOLS, compile } from "../support/wasm.ts";

const TUTORIAL = "docs/tutorial-program.md";
const EXAMPLES = join(PROJECT, "docs", "examples");

testWith(C_TOOLS, "the program tutorial's commands print what it shows", () => runPage(TUTORIAL));

testWith(C_TOOLS, "the WASI page's commands print what it shows", () => runPage("docs/wasi.md"));

Deno.test("the program tutorial's listings are the files in docs/examples", () => {
  const files = [...Deno.readDirSync(EXAMPLES)].filter(({ isFile }) => isFile)
    .map(({ name }) => Deno.readTextFileSync(join(EXAMPLES, name)));
  const listings = [...codeBlocks(TUTORIAL, "ts"), ...codeBlocks(TUTORIAL, "c")];
  assert.notEqual(listings.length, 0);
  assert.deepEqual(listings.filter((listing) => !files.includes(listing)), []);
});

testWith(C_TOOLS, "serial.c talks on COM1", async () => {
  using folder = scratch();
  compile("docs/examples/serial.c", folder.path("serial.wasm"));
  await using machine = await bootMachine({ share: folder.root, com1: "listen:0" });
  const ended = machine.run("/host/serial.wasm");
  const connection = await Deno.connect(machine.addresses.com1);
  let heard = "";
  for await (const text of connection.readable.pipeThrough(new TextDecoderStream())) {
    heard += text;
    if (heard === "Say something\r\n") await connection.write(new TextEncoder().encode("hola"));
    if (heard.endsWith("HOLA")) break;
  }
  assert.equal(heard, "Say something\r\nHOLA");
  assert.equal((await ended).status, 0);
});

testWith(C_TOOLS, "console.c opens a console and runs programs from it", async () => {
  using folder = scratch();
  compile("docs/examples/console.c", folder.path("console.wasm"));
  await using machine = await bootMachine({ share: folder.root });
  // With no init there is no other console, so this one has the focus.
  const ended = machine.run("/host/console.wasm");
  await machine.waitFor(/task \d+>/);
  await machine.type("false\rnone\r");
  await machine.waitFor(/false.pso: status 1\n[^]*none.pso: error -2/);
  await machine.type("\r");
  assert.equal((await ended).status, 0);
});
