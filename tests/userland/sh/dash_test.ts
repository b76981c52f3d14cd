import { compareWithHost } from "../../support/compare.ts";
import { testWith } from "../../support/tools.ts";
import { DASH_LINES } from "./dash_lines.ts";

testWith(["dash"], "sh gives the same output and status as dash", () => {
  return compareWithHost(DASH_LINES);
});
