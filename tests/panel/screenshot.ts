/** `deno task screenshot` takes the README's picture: the tour of a disk read, at its interrupt. */
import { join } from "node:path";
import { visitPanel } from "../support/browser.ts";
import { startPanel } from "../support/panel.ts";
import { PROJECT } from "../support/scratch.ts";

await using panel = await startPanel();
await using visit = await visitPanel(panel.address, { viewport: { width: 1366, height: 800 } });
await visit.press("Tour: a disk read");
while (!(await visit.stop()).includes("interrupt wakes it")) await visit.press("Next");
await visit.page.waitForTimeout(500);
await visit.page.screenshot({ path: join(PROJECT, "docs", "panel.png") });
