/** `--share` through the running system, where the server has permission for one folder alone. */
import assert from "node:assert/strict";
import { bootMachine } from "../../support/machine.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";
import { run } from "../../support/tools.ts";

Deno.test("--share carries files both ways, and no link leads out of it", async () => {
  using folder = scratch();
  const script = `mkdir share; echo secret >outside; cd share; mkdir d
    ln -s "$PWD/big" inside; ln -s ../outside near; ln -s "$PWD/../outside" far`;
  run("sh", ["-ec", script], { cwd: folder.root });
  const bytes = seeded(5).bytes(3_000_001);
  Deno.writeFileSync(folder.path("share", "big"), bytes);
  await using machine = await bootMachine({ share: folder.path("share") });

  await machine.output("cd /host; cp inside /disk/big && cp /disk/big d/copy && mv d e");
  assert.deepEqual(Deno.readFileSync(folder.path("share", "e", "copy")), bytes);
  const { stdout, stderr } = await machine.run("cd /host; cat near far ../outside; echo x >far");
  assert.deepEqual([stdout, stderr.trim().split("\n").length], ["", 4]);
  assert.equal(Deno.readTextFileSync(folder.path("outside")), "secret\n");
});
