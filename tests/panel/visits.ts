/** What a lecturer does with the page, in Chromium. `browser_test.ts` runs these. */
import assert from "node:assert/strict";
import axe from "axe-core";
import { visitPanel } from "../support/browser.ts";
import { startPanel } from "../support/panel.ts";
import { until } from "../support/until.ts";

Deno.test("a command, its read, steps, a killed driver and a reload", async () => {
  await using panel = await startPanel();
  await using visit = await visitPanel(panel.address);
  const { page } = visit;

  await visit.type(`wc -l ${await panel.ask("unreadFile")}\n`);
  await visit.shows(/^\d+ \/disk/m);
  await visit.open("Timeline");
  await page.getByLabel("Reached a disk").check();
  await page.locator(".moments button", { hasText: "read(" }).first().click();
  await page.locator(".tree", { hasText: /READ.*BLOCK_READ.*out COMMAND/s }).waitFor();

  await visit.press("Pause");
  await page.getByRole("status").getByText("paused").waitFor();
  await visit.type("k");
  await visit.press("Step");
  await page.getByRole("status").getByText(/interrupt/).waitFor();
  await visit.press("Run");
  await visit.shows(/\$ k/);

  await visit.open("Map");
  await visit.press("Kill driver");
  await page.locator("[data-box=hdd]", { hasText: /restart/ }).waitFor();
  await page.reload();
  await visit.shows(/\$ k/);
  await visit.type("; echo alive > /disk/a; sync; cat /disk/a\n");
  await visit.shows(/^alive/m);

  assert.deepEqual(visit.complaints, []);
  assert.deepEqual(visit.requests.filter((url) => !url.startsWith(panel.address)), []);

  await visit.press("Cut power");
  await visit.press("Cancel");
  await visit.type("echo still on\n");
  await visit.shows(/^still on/m);
  await visit.press("Cut power");
  await visit.press("Cut it");
  await page.getByRole("status").getByText("The power has been cut.").waitFor();
});

Deno.test("both tours drive the machine to their last stops", async () => {
  await using panel = await startPanel();
  await using visit = await visitPanel(panel.address);
  const tours = { "a key press": /there is the x/, "a disk read": /all that was one call/ };
  for (const [title, last] of Object.entries(tours)) {
    await visit.press(`Tour: ${title}`);
    const stops = [];
    for (let words; (words = await visit.stop()); await visit.press("Next")) stops.push(words);
    assert.match(stops.at(-1), last);
    await visit.shows(/\$ \s*$/);
  }
  await visit.shows(/^ *\d+ +\d+ +\d+ \/disk/m);
  assert.deepEqual(visit.complaints, []);
});

Deno.test("names and screen text stay text, and every view passes axe at 1024 pixels", async () => {
  await using panel = await startPanel();
  await using visit = await visitPanel(panel.address, { viewport: { width: 1024, height: 768 } });
  const { page } = visit;
  const name = "<img src=x onerror=alert(1)>";
  await visit.type(`echo '${name}' | tee '${name}' /log; sync\n`);
  await visit.shows(/^<img/m);
  await visit.open("Disk");
  await visit.press(name);
  await page.locator(".areas button").click();
  await page.getByText("3c69 6d67").first().waitFor();
  assert.equal(await page.locator("img").count(), 1);

  await page.evaluate(axe.source);
  for (const colorScheme of ["light", "dark"]) {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    for (const view of ["Map", "Chips", "Disk", "Timeline"]) {
      await visit.open(view);
      await until(() => page.evaluate("document.getAnimations().length === 0"));
      const { violations } = await page.evaluate("axe.run({ preload: false })");
      const serious = violations.filter(({ impact }) => /serious|critical/.test(impact))
        .map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html)}`);
      assert.deepEqual(serious, [], `${view}, ${colorScheme}`);
      assert(await page.evaluate("document.documentElement.scrollWidth <= innerWidth"), view);
    }
  }
  assert.deepEqual(visit.complaints, []);
});
