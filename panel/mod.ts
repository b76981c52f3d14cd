/**
 * The front panel: a page that shows a running machine from inside, and can pause and break it.
 *
 * This folder is its server, which shares the kernel's thread. `page/` runs in the browser, and
 * `protocol.ts` is all that the two have in common.
 */
import type { Panel } from "../machine/commands.ts";
import { within } from "../machine/probe/probe.ts";
import { buildPage } from "./bundle.ts";
import { serve } from "./server.ts";
import { Watch } from "./watch.ts";

/** How long the pages have to take their last update. */
const FAREWELL_MS = 300;

/** Builds the page and listens. That takes permissions, so it comes before the machine starts. */
export async function listen(port: number): Promise<Panel> {
  const watch = Promise.withResolvers<Watch>();
  const { address, server } = serve(port, await buildPage(), watch.promise);
  return {
    address,
    async show(machine) {
      const watching = new Watch(machine);
      watch.resolve(watching);
      const { powerCut } = await machine.stopped;
      watching.end(powerCut ? "The power has been cut." : "The machine is off.");
      await within(FAREWELL_MS, server.shutdown());
    },
  };
}
