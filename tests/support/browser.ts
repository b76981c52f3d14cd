/** Real Chromium on a panel's page. Whoever imports this needs all of Deno's permissions. */
import { chromium } from "playwright-core";
import { run } from "./tools.ts";
import { until } from "./until.ts";

/**
 * `await using visit = await visitPanel(address)`. `options` are those of Playwright's `newPage`.
 * `complaints` has what the browser disliked, and `requests` every address that the page asked for.
 */
export async function visitPanel(address, options = {}) {
  const executablePath = run("sh", ["-c", "command -v chromium"]).trim();
  const browser = await chromium.launch({ executablePath });
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options });
  page.setDefaultTimeout(60_000);
  const [complaints, requests] = [[], []];
  page.on("pageerror", (error) => complaints.push(String(error)));
  page.on("console", (line) => line.type() === "error" && complaints.push(line.text()));
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(address);

  const screen = async () => (await page.locator(".glass .line").allTextContents()).join("\n");
  const visit = {
    page,
    complaints,
    requests,
    press: (name) => page.getByRole("button", { name, exact: true }).click(),
    open: (name) => page.getByRole("tab", { name }).click(),
    shows: (pattern) => until(async () => pattern.test(await screen()), screen),
    async type(keys) {
      await page.getByLabel("Keyboard", { exact: true }).focus();
      await page.keyboard.type(keys);
    },
    /** Waits for a tour's next stop, and gives its words. At the tour's end there are none. */
    async stop() {
      const ready = page.locator("button.primary[aria-disabled=false]");
      await ready.or(page.locator("[aria-label=Tours]:not([disabled])")).waitFor();
      return (await page.locator(".words").allTextContents())[0];
    },
    [Symbol.asyncDispose]: () => browser.close(),
  };
  await visit.shows(/\$ /);
  return visit;
}
