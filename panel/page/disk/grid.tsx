/**
 * A volume as squares, coloured by kind. A square is lit while its sectors move, and keeps a dot for
 * a while after. It is one stop for the Tab key, and the arrow keys choose within it.
 */
import type { Light, Picture, Span, Volume } from "../../protocol.ts";
import { span } from "../format.ts";
import { useFresh } from "../hooks.ts";
import { usePart } from "../store.ts";

const SECTOR = 512;
const COLUMNS = 64;
const LIT_MS = 1500;
const MOVES: Record<string, number> = {
  ArrowLeft: -1,
  ArrowRight: 1,
  ArrowUp: -COLUMNS,
  ArrowDown: COLUMNS,
};

interface Props {
  volume: Volume;
  picture: Picture;
  /** The chosen file's blocks. */
  marked: Span[];
  block: number | undefined;
  onChoose(block: number): void;
}

export function Grid(
  { volume, picture: { cells, blockSize, unit }, marked, block, onChoose }: Props,
) {
  const lights = usePart("lights").filter(({ drive }) => drive === volume.drive);
  const fresh = useFresh(lights, LIT_MS);
  const spoiled = usePart("spoiled").filter(({ drive }) => drive === volume.drive);

  /** The index of the first cell that ends after a block. */
  function indexOf(block: number): number {
    let low = 0;
    for (let high = cells.length; low < high;) {
      const middle = low + high >> 1;
      if (cells[middle]!.start + cells[middle]!.count > block) high = middle;
      else low = middle + 1;
    }
    return low;
  }
  const marks = cells.map(({ kind }) => new Set<string>([kind]));
  function mark({ start, count }: Span, name: string): void {
    for (let at = indexOf(start); cells[at] && cells[at]!.start < start + count; at++) {
      marks[at]!.add(name);
    }
  }
  const blocksOf = ({ start, count }: Pick<Light, keyof Span>): Span => (
    { start: (start - volume.start) / blockSize, count: count / blockSize }
  );
  for (const area of marked) mark(area, "marked");
  for (const light of lights) mark(blocksOf(light), light.writing ? "written" : "read");
  for (const light of fresh) mark(blocksOf(light), light.writing ? "writing" : "reading");
  for (const { sector } of spoiled) {
    mark(blocksOf({ start: sector * SECTOR, count: SECTOR }), "bad");
  }
  if (block !== undefined) mark({ start: block, count: 1 }, "chosen");

  function onKeyDown(event: KeyboardEvent): void {
    const move = MOVES[event.key];
    if (!move) return;
    event.preventDefault();
    const cell = block === undefined ? cells[0] : cells[indexOf(block) + move];
    if (cell) onChoose(cell.start);
  }
  return (
    <div
      class={marked.length > 0 ? "grid marking" : "grid"}
      style={{ gridTemplateColumns: `repeat(${COLUMNS}, 1fr)` }}
      role="application"
      aria-label={`Map of ${volume.name}. The arrow keys choose a ${unit}.`}
      tabIndex={0}
      onKeyDown={onKeyDown}
    >
      {cells.map((cell, index) => (
        <i
          key={index}
          class={[...marks[index]!].join(" ")}
          title={`${cell.kind}: ${span(cell)}`}
          onClick={() => onChoose(cell.start)}
        />
      ))}
    </div>
  );
}
