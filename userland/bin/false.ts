/** `false`: ends with status 1. */
import { plainArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";

main(() => {
  plainArguments({ summary: "Do nothing, and fail" });
  return 1;
});
