import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { QEMU_TOOLS, qemuHardware } from "../qemu/hardware.ts";
import { copyCheckout } from "../support/checkout.ts";
import { addDriver } from "../support/driver_tutorial.ts";
import { runPage } from "../support/pages.ts";
import { PROJECT, scratch } from "../support/scratch.ts";
import { run, testWith } from "../support/tools.ts";

const TUTORIAL = "docs/tutorial-driver.md";

function follow(root) {
  copyCheckout(root);
  return addDriver(root, Deno.readTextFileSync(join(PROJECT, TUTORIAL)));
}

testWith(["git"], "the driver tutorial needs only its own files and one line", () => {
  using folder = scratch();
  const files = follow(folder.root);
  assert.equal(files.length, 4);
  run(Deno.execPath(), ["check", ...files], { cwd: folder.root });
  run(Deno.execPath(), ["fmt", "--check", ...files, "machine/wiring.ts"], { cwd: folder.root });
  run(Deno.execPath(), ["lint", ...files], { cwd: folder.root });
  runPage(TUTORIAL, { cwd: folder.root });
});

testWith(["git", ...QEMU_TOOLS], "the tutorial's driver reads QEMU's clock", async () => {
  using folder = scratch();
  follow(folder.root);
  const { rtcDriver } = await import(pathToFileURL(folder.path("drivers/rtc/driver.ts")).href);
  await using hardware = qemuHardware({ args: ["-rtc", "base=2031-11-28T19:40:00"] });
  const line = new Uint8Array(20);
  assert.equal(rtcDriver(hardware).read(0, line, 0), 20);
  assert.match(new TextDecoder().decode(line), /^2031-11-28 19:4\d:\d\d\n$/);
});

testWith(
  ["git"],
  "following the driver tutorial in a tree that has its driver adds nothing",
  () => {
    using folder = scratch();
    follow(folder.root);
    const wiring = () => Deno.readTextFileSync(folder.path("machine/wiring.ts"));
    const once = wiring();
    addDriver(folder.root, Deno.readTextFileSync(join(PROJECT, TUTORIAL)));
    assert.equal(wiring(), once);
  },
);
