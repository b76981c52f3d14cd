/** `true`: ends with status 0. */
import { plainArguments } from "../lib/options.ts";
import { main } from "../lib/program.ts";

main(() => {
  plainArguments({ summary: "Do nothing, and succeed" });
  return 0;
});
