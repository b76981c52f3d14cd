/**
 * Fits any stretch of a volume into a picture with a fixed number of cells.
 *
 * To scale, a large volume is all free space, and its boot sector is too small to see. So each area
 * gets at least one cell, and the longer it is the more blocks each of its cells stands for.
 */
import { type Kind, KINDS, type Span } from "./layout.ts";

/** Neighbouring blocks that are drawn as one square. */
export interface Cell extends Span {
  kind: Kind;
}

/** An area of N blocks gets N to some power cells. These are tried in turn. */
const POWERS = Array.from({ length: 41 }, (_, n) => 1 - n / 40);
/** Free space and unused inodes say the least, so they shrink the most. */
const DULLNESS: Partial<Record<Kind, number>> = { free: 0.5, inodes: 0.4 };

/** At most `most` cells that cover `within`, in order. */
export function cellsOf(areas: Cell[], within: Span, most: number): Cell[] {
  let runs = areas.flatMap(({ start, count, kind }) => {
    const first = Math.max(start, within.start);
    const end = Math.min(start + count, within.start + within.count);
    return end > first ? { start: first, count: end - first, kind } : [];
  });
  if (within.count <= most) return runs.flatMap((run) => divide(run, run.count));
  if (runs.length > most / 2) runs = join(runs, (last, run) => last.kind === run.kind);
  while (runs.length > most) runs = join(runs, (_last, _run, index) => index % 2 === 1);
  const share = ({ count, kind }: Cell, power: number): number =>
    Math.round(count ** (power * (DULLNESS[kind] ?? 1)));
  const power = POWERS.find((it) => runs.reduce((sum, run) => sum + share(run, it), 0) <= most)!;
  return runs.flatMap((run) => divide(run, share(run, power)));
}

function divide({ start, count, kind }: Cell, parts: number): Cell[] {
  const edge = (part: number): number => start + Math.floor(count * part / parts);
  return Array.from(
    { length: parts },
    (_, part) => ({ start: edge(part), count: edge(part + 1) - edge(part), kind }),
  );
}

function join(runs: Cell[], joins: (last: Cell, run: Cell, index: number) => boolean): Cell[] {
  const joined: Cell[] = [];
  for (const [index, run] of runs.entries()) {
    const last = joined.at(-1);
    if (last && joins(last, run, index)) {
      last.count += run.count;
      if (KINDS.indexOf(run.kind) < KINDS.indexOf(last.kind)) last.kind = run.kind;
    } else joined.push(run);
  }
  return joined;
}
