/** `false`: ends with status 1. */
import { plainArguments } from "../lib/options.ts";
import { main } from "../lib/program.ts";

main(() => {
  plainArguments({ summary: "Do nothing, and fail" });
  return 1;
});
