/** Puts a run's figures in `docs/speed.md`, between its two markers, and draws `docs/speed.svg`. */
import { join } from "node:path";
import { PROJECT } from "../support/scratch.ts";
import { drawChart } from "./chart.ts";
import { run } from "./commands.ts";
import { hardware, markdownTable } from "./table.ts";

const PAGE = join(PROJECT, "docs", "speed.md");
const CHART = join(PROJECT, "docs", "speed.svg");
const PICTURE = "![Each row's figure against its target](speed.svg)";
const FIGURES = /(?<=<!-- figures: start -->\n).*(?=<!-- figures: end -->)/s;

export async function writePage(results) {
  const page = Deno.readTextFileSync(PAGE);
  if (!FIGURES.test(page)) throw new Error(`Cannot write ${PAGE}: its markers are missing`);
  const held = results.filter(({ verdict }) => verdict === "holds").length;
  const summary =
    `Measured on ${hardware()}. Of the ${results.length} rows, ${held} hold, and the rest are in bold.`;
  Deno.writeTextFileSync(
    PAGE,
    page.replace(FIGURES, () => `\n${summary}\n\n${PICTURE}\n\n${markdownTable(results)}\n\n`),
  );
  Deno.writeTextFileSync(CHART, drawChart(results.filter(({ ours }) => ours)));
  await run(Deno.execPath(), "fmt", "--quiet", PAGE);
}
