/** Draws `docs/screen.svg` from the screen of a running machine: `deno task screenshot`. */
import type { Cell } from "../hw/host/terminal/monitor.ts";
import { startMachine } from "../machine/start.ts";

const WIDTH = 9;
const HEIGHT = 16;
const MARGIN = 10;
const PALETTE = "000 00a 0a0 0aa a00 a0a a50 aaa 555 55f 5f5 5ff f55 f5f ff5 fff".split(" ");

/** The block characters are drawn, because fonts leave gaps between them: top, height, opacity. */
const BLOCKS: Record<string, [number, number, number]> = {
  "█": [0, 1, 1],
  "▀": [0, 0.5, 1],
  "▄": [0.5, 0.5, 1],
  "░": [0, 1, 0.25],
  "▒": [0, 1, 0.5],
  "▓": [0, 1, 0.75],
};

function drawScreen(rows: Cell[][], left: number): string {
  const shapes = rows.flatMap((cells, row) => runsOf(cells).map((run) => drawRun(run, row)));
  const size = `width="${80 * WIDTH + 2 * MARGIN}" height="${25 * HEIGHT + 2 * MARGIN}"`;
  return `<rect x="${left}" ${size} rx="6"/>\n` +
    `<g transform="translate(${left + MARGIN} ${MARGIN})">\n${
      shapes.filter(Boolean).join("\n")
    }\n</g>`;
}

/** Cells side by side that can be drawn as one shape. */
interface Run extends Cell {
  column: number;
  text: string;
}

function runsOf(cells: Cell[]): Run[] {
  const runs: Run[] = [];
  const look = ({ character, foreground, background }: Cell): string =>
    `${foreground} ${background} ${character in BLOCKS || character === " " ? character : "text"}`;
  for (const [column, cell] of cells.entries()) {
    const last = runs.at(-1);
    if (last && look(last) === look(cell)) last.text += cell.character;
    else runs.push({ ...cell, column, text: cell.character });
  }
  return runs;
}

function drawRun({ character, foreground, background, column, text }: Run, row: number): string {
  const [x, width] = [column * WIDTH, text.length * WIDTH];
  const box = (colour: number, top: number, height: number, opacity: number): string =>
    `<rect x="${x}" y="${(row + top) * HEIGHT}" width="${width}" height="${height * HEIGHT}" ` +
    `fill="#${PALETTE[colour]}"${opacity < 1 ? ` opacity="${opacity}"` : ""}/>`;
  const ground = background === 0 ? "" : box(background, 0, 1, 1);
  if (character === " ") return ground;
  if (character in BLOCKS) return ground + box(foreground, ...BLOCKS[character]!);
  const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `${ground}<text x="${x}" y="${(row + 0.75) * HEIGHT}" textLength="${width}" ` +
    `fill="#${PALETTE[foreground]}">${escaped}</text>`;
}

await using machine = await startMachine({ snapshot: true });
await machine.waitFor("/disk$");
await machine.type("kill hdd; sleep 0.2; dmesg | grep restart; ps\r");
await machine.waitFor(/ ps\n\/disk\$$/m);
const shell = machine.monitor.cells();
await machine.type("exit\r");
await machine.waitFor("Hornero console");
await machine.type("exit\r");
await machine.waitFor("Enter");
const art = machine.monitor.cells();

const screenWidth = 80 * WIDTH + 3 * MARGIN;
Deno.writeTextFileSync(
  new URL("screen.svg", import.meta.url),
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${2 * screenWidth - MARGIN} ${
    25 * HEIGHT + 2 * MARGIN
  }" ` +
    `font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="15" shape-rendering="crispEdges">\n` +
    `${drawScreen(shell, 0)}\n${drawScreen(art, screenWidth)}\n</svg>\n`,
);
