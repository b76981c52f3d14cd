/** Every WASI call's successes and failures, from C programs that check their own results. */
import assert from "node:assert/strict";
import { bootMachine } from "../../support/machine.ts";
import { PROJECT, scratch } from "../../support/scratch.ts";
import { systemDisk } from "../../support/system_disk.ts";
import { testWith } from "../../support/tools.ts";
import { C_TOOLS, compile, underNode } from "../../support/wasm.ts";

const PROGRAMS = "tests/userland/wasi/programs";
const ALL_PASSED = /^[1-9]\d+ checks\n$/;

for (const name of ["files", "folders", "links", "descriptors", "clocks"]) {
  testWith(
    [...C_TOOLS, "node"],
    `${name}.c passes on ext2 and FAT, and under node:wasi`,
    async () => {
      using folder = scratch();
      const module = compile(`${PROGRAMS}/${name}.c`, folder.path("test.wasm"), "-O0");
      const hdd1 = await systemDisk(folder.path("fat.img"), { type: "fat16" });
      await using machine = await bootMachine({ share: folder.root, hdd1 });
      for (const [volume, argument] of [["/disk", ""], ["/mnt/hdd1", "fat"]]) {
        await machine.output(`mkdir ${volume}/open ${volume}/confined`);
        const lines = [
          `cd ${volume}/open && /host/test.wasm ${argument}`,
          `wasm --dir ${volume}/confined::/ /host/test.wasm ${argument}`,
        ];
        for (const line of lines) {
          const output = await machine.output(line);
          assert.match(output, ALL_PASSED, `${line}\n${output}`);
        }
      }

      Deno.mkdirSync(folder.path("node"));
      const { stdout, stderr } = underNode(folder.path("node"), module, "node");
      const unexplained = stdout.split(/^/m).filter((line) => !isKnownInNode(name, line)).join("");
      assert.match(unexplained, ALL_PASSED, `node:wasi\n${unexplained}${stderr}`);
    },
  );
}

function isKnownInNode(name, failure) {
  const source = Deno.readTextFileSync(`${PROJECT}/${PROGRAMS}/${name}.c`).split("\n");
  const line = failure.match(`^${name}\\.c:(\\d+):`)?.[1];
  return line !== undefined && source[line - 1].includes("// node:");
}
