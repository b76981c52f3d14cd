/**
 * The chart: for each row, a bar from its target to its figure, on a scale of powers of two.
 *
 * It paints its own background, because an image cannot know the colour of the page that shows it.
 */
import { rounded } from "./figures.ts";

const WIDTH = 760;
const LINE = 20;
const TOP = 68;
const MARGIN = 16;
const PLOT = { left: 190, right: 580 };
/** The axis runs from 1/16 of the target to 16 times it. A bar that goes further is cut there. */
const DOUBLINGS = 4;
const COLOUR = {
  paper: "#fcfcfa",
  ink: "#1f2328",
  faint: "#59636e",
  grid: "#d8dce0",
  holds: "#1f6fb5",
  misses: "#c8500a",
};

export function drawChart(results) {
  const bottom = TOP + results.length * LINE;
  const height = bottom + MARGIN;
  const title = "Each row's figure against its target";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}"`,
    ` viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="12" role="img">`,
    `<title>${title}</title>`,
    `<rect width="${WIDTH}" height="${height}" rx="8" fill="${COLOUR.paper}"/>`,
    text(MARGIN, 26, title, "start", COLOUR.ink),
    text(xOf(1) - 8, 40, "better than the target", "end", COLOUR.holds),
    text(xOf(1) + 8, 40, "worse", "start", COLOUR.misses),
    text(WIDTH - MARGIN, TOP - 8, "measured (at most)", "end", COLOUR.faint),
    ...axis(bottom),
    ...results.flatMap((result, at) => bar(result, TOP + at * LINE)),
    rectangle(xOf(1), TOP, 1, bottom - TOP, COLOUR.ink),
    "</svg>\n",
  ].join("\n");
}

function* axis(bottom) {
  for (let power = -DOUBLINGS; power <= DOUBLINGS; power++) {
    const x = xOf(2 ** power);
    const label = power === 0 ? "target" : `${power < 0 ? "÷" : "×"}${2 ** Math.abs(power)}`;
    yield rectangle(x, TOP, 1, bottom - TOP, COLOUR.grid);
    yield text(x, TOP - 8, label, "middle", COLOUR.faint);
  }
}

function bar({ name, unit, ours, ratio, target, limit, share, verdict }, y) {
  const [from, to] = [xOf(1), xOf(share)];
  const figure = limit === undefined
    ? `${rounded(ratio)}× (${target}×)`
    : `${rounded(ours.median)} ${unit} (${limit} ${unit})`;
  return [
    text(MARGIN, y + 14, name, "start", COLOUR.ink),
    rectangle(Math.min(from, to), y + 4, Math.abs(to - from), LINE - 8, COLOUR[verdict]),
    text(WIDTH - MARGIN, y + 14, figure, "end", verdict === "holds" ? COLOUR.ink : COLOUR.misses),
  ];
}

function xOf(share) {
  const power = Math.min(Math.log2(Math.max(share, 2 ** -DOUBLINGS)), DOUBLINGS);
  return Math.round(PLOT.left + (PLOT.right - PLOT.left) * (power / DOUBLINGS + 1) / 2);
}

function rectangle(x, y, width, height, fill) {
  return `<rect x="${x}" y="${y}" width="${width}" height="${height}" fill="${fill}"/>`;
}

function text(x, y, words, anchor, fill) {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}" fill="${fill}">${words}</text>`;
}
