/** Where the map's boxes go, and the curves between them. A request travels down, a row at a time. */
import type { Box } from "../../protocol.ts";

export const WIDTH = 760;
export const HEIGHT = 620;
export const BOX_HEIGHT = 58;
/** Each row's title, and the middle of its boxes. */
export const ROWS = [
  { title: "Processes", y: 60 },
  { title: "Kernel and file servers", y: 236 },
  { title: "Drivers", y: 394 },
  { title: "Chips", y: 552 },
] as const;

const MARGIN = 10;
const GAP = 8;
const WIDEST = 128;
const MOST_PROCESSES = 9;
const MOST_ENDED = 3;
const MOST_FILE_SERVERS = 5;
/** The kernel's row leaves the left free, for the way down to the consoles and the serial ports. */
const KERNEL_X = 330;
const FILES_LEFT = 400;
const ARC = 26;

/** A box, and the middle of its place. */
export interface Placed extends Box {
  x: number;
  row: number;
  width: number;
}

/** Places as many boxes as can be read. Those in `wanted` are among them. */
export function place(boxes: Box[], wanted: string[]): Map<string, Placed> {
  const ofKind = (kind: Box["kind"]) => boxes.filter((box) => box.kind === kind);
  /** The `most` that matter most, in their old order. */
  const choose = (all: Box[], most: number): Box[] => {
    const rank = ({ id, state }: Box) =>
      wanted.includes(id) ? 2 : state === "ended" || state === "dormant" ? 0 : 1;
    const best = all.toSorted((a, b) => rank(a) - rank(b)).slice(-most);
    return all.filter((box) => best.includes(box));
  };
  const living = ofKind("process").filter(({ state }) => state !== "ended").length;
  const processes = choose(ofKind("process"), Math.min(living + MOST_ENDED, MOST_PROCESSES));
  const chips = spread(ofKind("chip"), 3, MARGIN);
  const placed = [
    ...spread(processes, 0, MARGIN, 104),
    ...ofKind("kernel").map((box) => ({ ...box, x: KERNEL_X, row: 1, width: WIDEST })),
    ...spread(choose(ofKind("files"), MOST_FILE_SERVERS), 1, FILES_LEFT, WIDTH),
    ...placeDrivers(ofKind("driver"), chips),
    ...chips,
  ];
  return new Map(placed.map((box) => [box.id, box]));
}

function spread(boxes: Box[], row: number, left: number, widest = WIDEST): Placed[] {
  const pitch = Math.min((WIDTH - MARGIN - left + GAP) / boxes.length, widest + GAP);
  const width = pitch - GAP;
  return boxes.map((box, index) => ({ ...box, x: left + index * pitch + width / 2, row, width }));
}

/** A driver stands over its chips, and those that bring their own stand over the shared ones. */
function placeDrivers(drivers: Box[], chips: Placed[]): Placed[] {
  const others = drivers.filter(({ id }) => !chips.some(({ driver }) => driver === id));
  return drivers.map((box) => {
    const own = chips.filter(({ driver }) =>
      driver === (others.includes(box) ? undefined : box.id)
    );
    const left = own[0]!.x - own[0]!.width / 2;
    const room = (own.at(-1)!.x + own[0]!.width / 2 - left + GAP) /
      (others.includes(box) ? others.length : 1);
    const width = room - GAP;
    return { ...box, x: left + Math.max(others.indexOf(box), 0) * room + width / 2, row: 2, width };
  });
}

/** The path from one box to another. */
export function curve(from: Placed, to: Placed): string {
  const half = BOX_HEIGHT / 2;
  // Curves that share a box meet it apart, each on the side that it comes from.
  const meet = (box: Placed, other: Placed) => box.x + (other.x - box.x) / WIDTH * box.width * 0.8;
  const [x1, x2] = [meet(from, to), meet(to, from)];
  if (from.row === to.row) {
    const y = ROWS[from.row]!.y + half;
    return `M${x1} ${y}C${x1} ${y + ARC} ${x2} ${y + 1.5 * ARC} ${x2} ${y}`;
  }
  const down = from.row < to.row;
  const [top, bottom, xTop, xBottom] = down ? [from, to, x1, x2] : [to, from, x2, x1];
  // It bends in the gap under the upper row, and goes straight past any other.
  const yTop = ROWS[top.row]!.y + half;
  const yBent = ROWS[top.row + 1]!.y - half;
  const yBottom = ROWS[bottom.row]!.y - half;
  const yMiddle = (yTop + yBent) / 2;
  const straight = yBent === yBottom ? "" : "V";
  return down
    ? `M${xTop} ${yTop}C${xTop} ${yMiddle} ${xBottom} ${yMiddle} ${xBottom} ${yBent}` +
      (straight && `V${yBottom}`)
    : `M${xBottom} ${yBottom}${straight && `V${yBent}`}` +
      `C${xBottom} ${yMiddle} ${xTop} ${yMiddle} ${xTop} ${yTop}`;
}
