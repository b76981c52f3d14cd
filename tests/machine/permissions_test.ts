import assert from "node:assert/strict";
import { join } from "node:path";
import { bootMachine, HORNERO } from "../support/machine.ts";
import { PROJECT, scratch } from "../support/scratch.ts";
import { HOME } from "../support/system_disk.ts";
import { run } from "../support/tools.ts";

Deno.test("a command keeps only its source and the share, and can still restart a server", () => {
  using folder = scratch();
  const share = folder.path("share");
  Deno.mkdirSync(share);
  Deno.writeTextFileSync(
    folder.path("probe.ts"),
    `import { execCommand } from ${JSON.stringify(join(PROJECT, "machine", "commands.ts"))};
    const line = "ls /host; kill fs-host hdd fs-hdd0; echo works > /host/f; cat /host/f";
    const status = await execCommand(line, { snapshot: true, share: Deno.args[0] });
    const asked = [
      { name: "write", path: Deno.args[0] }, { name: "read", path: import.meta.dirname },
      { name: "write", path: import.meta.dirname }, { name: "read", path: "/etc" },
      { name: "net" }, { name: "env" }, { name: "run" },
    ];
    console.log(status, ...asked.map((it) => Deno.permissions.querySync(it).state === "granted"));
    Deno.exit();`,
  );
  const args = [...HORNERO.slice(0, -1), folder.path("probe.ts"), share];
  const output = run(Deno.execPath(), args, { env: { HORNERO_HOME: HOME, NO_COLOR: "1" } });
  assert.equal(output, "works\n0 true true false false false false false\n");
});

Deno.test("boot() gives drivers and disk servers no permissions, and leaves its caller's", async () => {
  await using machine = await bootMachine();
  const permissions = machine.kernel.servers.all.map(({ spec }) => spec.permissions);
  assert.deepEqual(new Set(permissions), new Set(["none"]));
  assert.equal(Deno.permissions.querySync({ name: "run" }).state, "granted");
});

Deno.test("the tests can neither read nor write the user's own disks", () => {
  for (const name of ["hdd0.img", "fdd0.img"]) {
    const path = join(PROJECT, "images", name);
    assert.throws(() => Deno.openSync(path), Deno.errors.NotCapable);
    assert.throws(() => Deno.openSync(path, { write: true }), Deno.errors.NotCapable);
  }
  assert.throws(() => Deno.mkdirSync(join(PROJECT, "kernel")), Deno.errors.NotCapable);
});
