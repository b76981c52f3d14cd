/** `true`: ends with status 0. */
import { plainArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";

main(() => {
  plainArguments({ summary: "Do nothing, and succeed" });
  return 0;
});
