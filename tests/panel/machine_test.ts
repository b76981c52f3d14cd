/** What the panel shows of a real machine, and what it does to it. */
import assert from "node:assert/strict";
import { hornero } from "../support/machine.ts";
import { follow, startPanel } from "../support/panel.ts";
import { scratch } from "../support/scratch.ts";
import { run, testWith } from "../support/tools.ts";
import { until } from "../support/until.ts";

/** Types a line, and waits until the shell has run it. */
async function enter(panel, page, line) {
  const mark = Math.random().toFixed(9).slice(2);
  await page.waitFor(/\$ /);
  await panel.ask("type", `${line}; echo ${mark}\r`);
  await page.waitFor(new RegExp(`^${mark}`, "m"));
}

Deno.test("a key is stepped from its interrupt to its echo, and a closed page ends the pause", async () => {
  await using panel = await startPanel();
  {
    await using page = await follow(panel);
    await enter(panel, page, "true");
    await until(() => page.boxes.some(({ waitsFor }) => waitsFor[0]?.id === "con"));
    await panel.ask("pause");
    await panel.ask("type", "Z");
    const steps = [];
    while (!/\$ Z/.test(page.text())) steps.push(await panel.ask("step"));
    const story = steps.filter(Boolean).map(({ kind, text }) => `${kind} ${text}`).join("\n");
    assert.match(story, /interrupt IRQ 1\n.*port in +DATA.*answer READ.*request WRITE/s);
    for (const step of steps) if (step) assert.match(step.sentence, /\w \w.*\.$/);
    await panel.ask("type", "Y");
  }
  await until(async () => {
    await using page = await follow(panel);
    return page.mode === "run" && /\$ ZY/.test(page.text());
  });
});

Deno.test("no time passes for a paused machine", async () => {
  await using panel = await startPanel();
  await using page = await follow(panel);
  await enter(panel, page, "true");
  await panel.ask("type", "echo begun; timeout 6 head -n 1; echo status $?\r");
  await page.waitFor(/^begun/m);
  await until(() => page.boxes.some(({ name }) => name.startsWith("head")));
  await panel.ask("pause");
  await new Promise((resolve) => setTimeout(resolve, 6500));
  await panel.ask("type", "in time\r");
  await panel.ask("run");
  await page.waitFor(/^status/m);
  assert.match(page.text(), /^status 0/m);
  assert.doesNotMatch(page.log.join("\n"), /restart/);
});

Deno.test("looking at the chips changes none of them", async () => {
  await using panel = await startPanel();
  await using page = await follow(panel);
  await enter(panel, page, "true");
  await panel.ask("pause");
  await panel.ask("type", "q");
  const keyboard = async () => (await panel.ask("chips")).find(({ id }) => id === "I8042");
  const isFull = ({ registers }) => registers.find(({ name }) => name === "STATUS").value & 1;
  await until(async () => isFull(await keyboard()));
  assert.deepEqual(await keyboard(), await keyboard());
  await panel.ask("run");
  await page.waitFor(/\$ q/);
  await until(async () => (await keyboard()).accesses.some(({ text }) => /DATA.*0x10/.test(text)));
});

for (const type of ["fat16", "ext2", "ext4"]) {
  Deno.test(`${type}: a file's blocks are mapped, lit, spoiled and mended`, async () => {
    using folder = scratch();
    const image = folder.path("d.img");
    Deno.writeTextFileSync(folder.path("note"), "treasure\n".repeat(40_000));
    await hornero(["image", "create", image, "--fs", type, "--size", "16M"]);
    await hornero(["image", "put", image, folder.path("note"), "/"]);
    await using panel = await startPanel(["boot", "--snapshot", "--hdd1", image]);
    await using page = await follow(panel);

    const { blockSize, totals, flaw } = await panel.ask("picture", "hdd1", 0, 2 ** 40);
    assert.equal(flaw, undefined);
    assert.equal(totals.journal > 0, type === "ext4");
    const { areas } = await panel.ask("file", "hdd1", "/note");
    const { start } = areas.find(({ kind }) => kind === "data");
    const { hex, path } = await panel.ask("block", "hdd1", start);
    const at = start * blockSize;
    assert.equal(path, "/note");
    assert.equal(hex, Deno.readFileSync(image).subarray(at, at + blockSize).toHex());
    assert.match(new TextDecoder().decode(Uint8Array.fromHex(hex)), /^treasure\n/);

    await panel.ask("spoil", "hdd1", at / 512);
    await enter(panel, page, "wc -l /mnt/hdd1/note");
    assert.match(page.text(), /Input\/output error/);
    await panel.ask("mend", "hdd1", at / 512);
    await enter(panel, page, "wc -l /mnt/hdd1/note");
    assert.match(page.text(), /^40000 /m);
    await until(() =>
      page.lights.some((it) => it.drive === "hdd1" && it.start <= at && at < it.start + it.count)
    );
  });
}

testWith(["e2fsck", "debugfs"], "cutting the power keeps what was synced", async () => {
  using folder = scratch();
  const image = folder.path("root.img");
  await hornero(["image", "create", image, "--fs", "ext4", "--size", "32M", "--system"]);
  await using panel = await startPanel(["boot", "--hdd0", image]);
  await using page = await follow(panel);
  await enter(panel, page, "echo safe > kept; sync");
  await panel.ask("cutPower");
  await until(() => page.end);
  assert.equal(page.end, "The power has been cut.");
  assert.notEqual(await panel.status, 0);
  run("e2fsck", ["-p", image]);
  run("e2fsck", ["-fn", image]);
  assert.equal(run("debugfs", ["-R", "cat /kept", image]), "safe\n");
});

Deno.test("lab boot --panel shows the student's driver at work", async () => {
  using folder = scratch();
  await hornero(["lab", "init", "--solved", folder.path("lab")]);
  await using panel = await startPanel(["lab", "boot", "--snapshot"], { cwd: folder.path("lab") });
  await using page = await follow(panel);
  await page.waitFor(/^> /);
  const { accesses } = (await panel.ask("chips")).find(({ id }) => id === "AtaChannel");
  // The system's driver moves sectors by DMA, and the solution through the data port.
  assert(accesses.some(({ text }) => /^in.*DATA/.test(text)), JSON.stringify(accesses));
});
