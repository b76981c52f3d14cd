/** What the front panel costs, with its page open in Chromium on the same cores. */
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { until } from "../../support/until.ts";
import { hornero, numbers, spawn, task } from "../commands.ts";
import { MIB } from "../workshop.ts";

const SIZE = 256 * MIB;

/** Starts `boot --headless`. With `--panel`, it opens the page and gives the visit. */
async function boot(shop, ...options) {
  const child = spawn(task("boot", "--headless", "--share", shop.folder, ...options));
  shop.defer(() => (child.kill(), child.status));
  if (!options.includes("--panel")) return undefined;
  const { value } = await child.stderr.pipeThrough(new TextDecoderStream()).getReader().read();
  const { visitPanel } = await import("../../support/browser.ts");
  return shop.use(await visitPanel(/http:\S+/.exec(value)[0]));
}

/** Boots a machine that times a copy whenever the file `NAME.go` appears. Gives what asks it to. */
async function copier(shop, name, ...options) {
  const [root, image, result] = ["", ".img", ".ms"].map((end) => shop.path(name + end));
  Deno.mkdirSync(`${root}/etc`, { recursive: true });
  Deno.writeTextFileSync(`${root}/etc/inittab`, "once console\nonce sh /disk/etc/copy\n");
  Deno.writeTextFileSync(
    `${root}/etc/copy`,
    `while :; do until [ -e /host/${name}.go ]; do sleep 0.2; done
    rm -f /host/${name}.go /disk/big; sync
    start=$(date +%s%3N); cp /host/big /disk; sync
    echo $(($(date +%s%3N) - start)) $(stat -c %s /disk/big) > /host/ms; mv /host/ms /host/${name}.ms
    done`,
  );
  await hornero("image", "create", image, "--fs=ext2", "--size=512M", "--system", "--from", root);
  await boot(shop, "--hdd0", image, ...options);
  return async () => {
    Deno.writeTextFileSync(`${root}.go`, "");
    await until(() => existsSync(result));
    const [ms, size] = numbers(Deno.readTextFileSync(result));
    Deno.removeSync(result);
    assert.equal(size, SIZE);
    return ms;
  };
}

/** In the page: the time from the next key's event until the screen's text changes. */
const KEY_TO_SCREEN = `new Promise((resolve) => addEventListener("keydown", ({ timeStamp }) => {
  const glass = document.querySelector(".glass"), before = glass.textContent;
  new MutationObserver(() => glass.textContent !== before && resolve(performance.now() - timeStamp))
    .observe(glass, { subtree: true, childList: true, characterData: true });
}, { once: true, capture: true }))`;

export const PANEL_ROWS = [
  {
    name: "panel-copy",
    work: "`cp` of 256 MiB with the page open",
    peer: "without `--panel`",
    unit: "ms",
    target: 1.3,
    tools: ["chromium"],
    async prepare(shop) {
      await shop.randomFile("big", SIZE);
      return { ours: await copier(shop, "watched", "--panel"), peer: await copier(shop, "alone") };
    },
  },
  {
    name: "panel-key",
    work: "From a key in the page to its echo there",
    unit: "ms",
    limit: 50,
    runs: 15,
    tools: ["chromium"],
    async prepare(shop) {
      const { page } = await boot(shop, "--snapshot", "--panel");
      return {
        async ours() {
          await page.evaluate(`void (window.echoed = ${KEY_TO_SCREEN})`);
          await page.keyboard.press("x");
          return await page.evaluate("echoed");
        },
      };
    },
  },
];
