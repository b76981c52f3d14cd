/** Playwright needs more permissions than the tests have, so its tests run in a Deno of their own. */
import { PROJECT } from "../support/scratch.ts";
import { run, testWith } from "../support/tools.ts";

testWith(["chromium"], "the front panel works in a real browser", () => {
  run(Deno.execPath(), ["test", "-A", "--no-check", "tests/panel/visits.ts"], { cwd: PROJECT });
});
