/**
 * Which lines of two files differ. A line is a number here, and equal lines have the same one.
 *
 * The search is Myers's, in linear space ("An O(ND) Difference Algorithm", 1986). Many answers are
 * equally short. The `diff` package picks others than GNU's diff does, and so will not do.
 */

/** For each line, 1 if it is removed or added. */
export type Marks = Uint8Array;

/** After so many rounds, a search settles for the best that it has reached. */
const PATIENCE = 4096;

/** `minimal` asks for the shortest answer, however long it takes and however badly it reads. */
export function markChanges(a: Int32Array, b: Int32Array, minimal: boolean): [Marks, Marks] {
  const sides = [[a, b] as const, [b, a] as const].map(([lines, others]) => {
    const marks = minimal ? new Uint8Array(lines.length) : markHopeless(lines, others);
    const places = lines.map((_, at) => at).filter((at) => !marks[at]);
    return { marks, places, lines: places.map((at) => lines[at]!) };
  });
  const [left, right] = [sides[0]!, sides[1]!];
  search(left.lines, right.lines, minimal ? Infinity : PATIENCE, (side, from, to) => {
    for (const at of sides[side]!.places.subarray(from, to)) sides[side]!.marks[at] = 1;
  });
  slide(a, left.marks, right.marks);
  slide(b, right.marks, left.marks);
  return [left.marks, right.marks];
}

/**
 * Marks the lines that the other file lacks, which need no search. Deep among those, it also marks
 * a few very common ones, such as blank lines, which would match only by chance.
 */
function markHopeless(lines: Int32Array, others: Int32Array): Marks {
  const counts = new Map<number, number>();
  for (const line of others) counts.set(line, (counts.get(line) ?? 0) + 1);
  const common = 5 * roughRoot(lines.length / 64);
  const kinds = Array.from(lines, (line) => {
    return !counts.has(line) ? "x" : counts.get(line)! > common ? "?" : ".";
  });
  const spareStart = (run: string) => {
    const deep = run.indexOf("x", 8);
    const end = Math.min(...[run.indexOf("xxx"), deep, run.length].filter((at) => at >= 0));
    return run.slice(0, end).replaceAll("?", ".") + run.slice(end);
  };
  const reversed = (run: string) => [...run].reverse().join("");
  const settled = kinds.join("").replace(/x[x?]*x/g, (run) => {
    if (run.replaceAll("x", "").length * 4 > run.length) return run;
    const most = roughRoot(run.length / 4);
    const thinned = run.replace(/\?+/g, (it) => it.length > most ? ".".repeat(it.length) : it);
    return reversed(spareStart(reversed(spareStart(thinned)))).replaceAll("?", "x");
  });
  return Uint8Array.from(settled, (kind) => Number(kind === "x"));
}

/** The power of two at or below a square root, and at least 1. */
function roughRoot(value: number): number {
  return 2 ** Math.floor(Math.log2(Math.max(value, 1)) / 2);
}

function search(
  a: Int32Array,
  b: Int32Array,
  patience: number,
  mark: (side: 0 | 1, from: number, to: number) => void,
): void {
  /** How far along `a` each diagonal has been followed. Diagonal `x - y` is at `x - y + zero`. */
  const zero = b.length + 1;
  const [ahead, behind] = [
    new Int32Array(a.length + zero + 2),
    new Int32Array(a.length + zero + 2),
  ];

  /** A point halfway along a shortest path through a box, found from both corners at once. */
  const middle = (left: number, top: number, right: number, bottom: number): [number, number] => {
    const [lowest, highest] = [left - bottom + zero, right - top + zero];
    let [aheadLow, behindLow] = [left - top + zero, right - bottom + zero];
    let [aheadHigh, behindHigh] = [aheadLow, behindLow];
    const meetsAhead = (aheadLow - behindLow) % 2 !== 0;
    [ahead[aheadLow], behind[behindLow]] = [left, right];
    for (let round = 1;; round++) {
      if (aheadLow > lowest) ahead[--aheadLow - 1] = -1;
      else aheadLow++;
      if (aheadHigh < highest) ahead[++aheadHigh + 1] = -1;
      else aheadHigh--;
      let [bestX, bestY] = [left, top];
      for (let k = aheadHigh; k >= aheadLow; k -= 2) {
        let x = Math.max(ahead[k - 1]! + 1, ahead[k + 1]!);
        let y = x - k + zero;
        for (; x < right && y < bottom && a[x] === b[y]; y++) x++;
        ahead[k] = x;
        if (meetsAhead && k >= behindLow && k <= behindHigh && behind[k]! <= x) return [x, y];
        if (round < patience || x > right || y > bottom) continue;
        if (x + y > bestX + bestY) [bestX, bestY] = [x, y];
      }
      if (behindLow > lowest) behind[--behindLow - 1] = a.length + 1;
      else behindLow++;
      if (behindHigh < highest) behind[++behindHigh + 1] = a.length + 1;
      else behindHigh--;
      for (let k = behindHigh; k >= behindLow; k -= 2) {
        let x = Math.min(behind[k - 1]!, behind[k + 1]! - 1);
        let y = x - k + zero;
        for (; x > left && y > top && a[x - 1] === b[y - 1]; y--) x--;
        behind[k] = x;
        if (!meetsAhead && k >= aheadLow && k <= aheadHigh && x <= ahead[k]!) return [x, y];
      }
      if (bestX + bestY > left + top) return [bestX, bestY];
    }
  };

  const boxes: [number, number, number, number][] = [[0, 0, a.length, b.length]];
  for (let box; (box = boxes.pop());) {
    let [left, top, right, bottom] = box;
    for (; left < right && top < bottom && a[left] === b[top]; top++) left++;
    for (; left < right && top < bottom && a[right - 1] === b[bottom - 1]; bottom--) right--;
    if (left === right) mark(1, top, bottom);
    else if (top === bottom) mark(0, left, right);
    else {
      const [x, y] = middle(left, top, right, bottom);
      boxes.push([left, top, x, y], [x, y, right, bottom]);
    }
  }
}

/**
 * A run of changes can move wherever the line that it leaves equals the line that it takes. Each is
 * joined to its neighbours if it can be, and then put opposite a change in the other file, or else
 * as late as it goes.
 */
function slide(lines: Int32Array, marks: Marks, others: Marks): void {
  /** Whether the other file has changes just before its Nth unchanged line. */
  const opposed = new Uint8Array(lines.length + 1);
  let kept = 0;
  for (const mark of others) mark ? opposed[kept] = 1 : kept++;
  kept = 0;
  for (let start = 0; start < lines.length; start++, kept++) {
    if (!marks[start]) continue;
    let end = start;
    const move = (by: 1 | -1) => {
      marks[by > 0 ? start : end - 1] = 0;
      marks[by > 0 ? end : start - 1] = 1;
      [start, end, kept] = [start + by, end + by, kept + by];
    };
    while (marks[end]) end++;
    let bestEnd = Infinity;
    for (let size = 0; size !== end - start;) {
      size = end - start;
      while (start > 0 && lines[start - 1] === lines[end - 1]) {
        for (move(-1); marks[start - 1];) start--;
      }
      bestEnd = opposed[kept] ? end : Infinity;
      while (end < lines.length && lines[start] === lines[end]) {
        for (move(1); marks[end];) end++;
        if (opposed[kept]) bestEnd = end;
      }
    }
    while (end > bestEnd) move(-1);
    start = end;
  }
}
