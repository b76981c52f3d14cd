import assert from "node:assert/strict";
import { createImage } from "../../images/create_image.ts";
import { copyCheckout } from "../support/checkout.ts";
import { bootMachine, HORNERO, hornero, spawnHornero } from "../support/machine.ts";
import { seeded } from "../support/random.ts";
import { scratch } from "../support/scratch.ts";
import { HOME, systemDisk } from "../support/system_disk.ts";
import { attempt, run, testWith } from "../support/tools.ts";

testWith(
  ["e2fsck", "debugfs"],
  "what exec writes is there at the next boot, and e2fsck agrees",
  async () => {
    using folder = scratch();
    const image = await systemDisk(folder.path("disk.img"));
    const first = await hornero([
      "exec",
      "--hdd0",
      image,
      "echo hola > /disk/a.txt; echo oh >&2; exit 7",
    ]);
    assert.deepEqual([first.code, first.stdout, first.stderr], [7, "", "oh\n"]);
    assert.equal(
      (await hornero(["exec", "--hdd0", image, "cat a.txt; poweroff; echo no"])).stdout,
      "hola\n",
    );
    assert.equal(run("debugfs", ["-R", "cat /a.txt", image]), "hola\n");
    run("e2fsck", ["-fn", image]);
  },
);

Deno.test("exec streams its input and output byte for byte", async () => {
  const child = spawnHornero(["exec", "--snapshot", "cat"], { stdin: "piped" });
  const [input, output] = [child.stdin.getWriter(), child.stdout.getReader()];
  await input.write(Uint8Array.of(0, 255, 13));
  assert.deepEqual(
    (await output.read()).value,
    Uint8Array.of(0, 255, 13),
    "it must not wait for the end",
  );
  output.releaseLock();
  const bytes = seeded(2).bytes(12_000_000);
  const [{ code, stdout }] = await Promise.all([
    child.output(),
    input.write(bytes).then(() => input.close()),
  ]);
  assert.deepEqual([code, stdout], [0, bytes]);
});

Deno.test("exec takes no more of a long input than its programs ask for", () => {
  using folder = scratch();
  const bytes = seeded(4).bytes(20_000_000);
  Deno.writeFileSync(folder.path("input"), bytes);
  const exec = [Deno.execPath(), ...HORNERO, "exec", "--snapshot", "head -c 15000001"];
  const script = 'cat input | { "$@" > first; cat > rest; }';
  run("sh", ["-c", script, "sh", ...exec], { cwd: folder.root, env: { HORNERO_HOME: HOME } });
  assert.deepEqual(Deno.readFileSync(folder.path("first")), bytes.subarray(0, 15_000_001));
  assert.deepEqual(Deno.readFileSync(folder.path("rest")), bytes.subarray(15_000_001));
});

for (
  const [signal, status] of [["SIGINT", 130], ["SIGTERM", 143], ["SIGHUP", 129], [
    "a closed pipe",
    141,
  ]]
) {
  testWith(["e2fsck", "debugfs"], `${signal} powers exec off cleanly`, async () => {
    using folder = scratch();
    const image = await systemDisk(folder.path("disk.img"));
    const child = spawnHornero(["exec", "--hdd0", image, "echo kept > a; yes"], { stderr: "null" });
    const output = child.stdout.getReader();
    await output.read();
    if (signal.startsWith("SIG")) child.kill(signal);
    else await output.cancel();
    assert.equal((await child.status).code, status);
    await output.cancel();
    assert.equal(run("debugfs", ["-R", "cat /a", image]), "kept\n");
    assert.match(run("debugfs", ["-R", "stats -h", image]), /Filesystem state: +clean/);
    run("e2fsck", ["-fn", image]);
  });
}

Deno.test("boot with no terminal runs until a signal", async () => {
  const child = spawnHornero(["boot", "--snapshot", "--com1", "listen:0"]);
  const errors = child.stderr.getReader();
  assert.match(
    new TextDecoder().decode((await errors.read()).value),
    /com1 listens on 127\.0\.0\.1:\d+/,
  );
  errors.releaseLock();
  child.kill("SIGTERM");
  const { code, stdout } = await child.output();
  assert.deepEqual([code, stdout.length], [143, 0]);
});

Deno.test("a machine that cannot start says why in one line, with status 125 or 2", async () => {
  using folder = scratch();
  const [data, taken] = [folder.path("data.img"), await systemDisk(folder.path("taken.img"))];
  await createImage(data, { fs: "fat16", size: 2 ** 23, label: "" });
  await using _holder = await bootMachine({ hdd0: taken });
  const cases = [
    [["--hdd0", data], 125, /data.img: has no \/bin\/console.pso.*attach it as --hdd1/],
    [["--hdd0", taken], 125, /taken.img: is in use.*--snapshot/],
    [["--snapshot", "--fault", "crash:disk:5"], 2, /the servers are .*\bhdd\b/],
  ];
  for (const [args, status, cause] of cases) {
    const { code, stdout, stderr } = await hornero(["exec", ...args, "echo started"]);
    assert.deepEqual([code, stdout, stderr.split("\n").length], [status, "", 2], stderr);
    assert.match(stderr, cause);
  }
});

testWith(
  ["git"],
  "a driver that throws at the start is blamed by line, and not the image",
  async () => {
    using folder = scratch();
    copyCheckout(folder.root);
    const broken = 'export class HardDiskDriver {\n constructor() { throw new Error("oops"); } }';
    Deno.writeTextFileSync(folder.path("drivers/hdd/driver.ts"), broken);
    const image = await systemDisk(folder.path("disk.img"));
    const args = ["run", "-qA", "main.ts", "exec", "--snapshot", "--hdd0", image, "true"];
    const { code, stderr } = attempt(Deno.execPath(), args, { cwd: folder.root });
    assert.equal(code, 125);
    assert.match(stderr, /^hornero: hdd: crashed .*oops.*drivers\/hdd\/driver.ts:2\b.*\n$/);
  },
);
