/** How many blocks a tree of files will take. It may say a few too many, but never too few. */
import { FileKind } from "../../../kernel/abi/stat.ts";
import { textSize } from "../../../kernel/abi/text.ts";
import type { Contents, PlannedFile } from "../../volume.ts";
import { targetNeedsBlock } from "../files/contents.ts";
import { nodesFor } from "../files/extents/tree.ts";
import { TAIL_SIZE } from "../folders/blocks.ts";
import { entrySize, SHORTEST } from "../folders/entries.ts";
import type { ExtType } from "../layout/features.ts";
import { DIRECT_POINTERS, INDIRECT_LEVELS, POINTER_SIZE, SECTOR_SIZE } from "../layout/records.ts";

/** Attributes of up to this many bytes fit in the inode, even if there are three. */
const ATTRIBUTES_IN_INODE = 32;
/** A run of data is taken to be broken at least this often, by tables or by other files. */
const RUN_BLOCKS = 2048;

export function blocksFor(contents: Contents, type: ExtType, blockSize: number): number {
  let blocks = contents.attributes.filter((size) => size > ATTRIBUTES_IN_INODE).length;
  for (const file of contents.files) {
    if (file.kind === FileKind.FILE) blocks += fileBlocks(file, type, blockSize);
    else if (file.kind === FileKind.SYMLINK) blocks += Number(targetNeedsBlock(file.size));
  }
  for (const names of contents.folders) {
    const count = folderBlocks(names, type, blockSize);
    // A folder grows a block at a time, between files.
    blocks += count +
      (type === "ext4" ? nodesFor(count, blockSize) : tables([[0, count]], blockSize));
  }
  return blocks;
}

function fileBlocks({ size, data }: PlannedFile, type: ExtType, blockSize: number): number {
  const spans = (data ?? [{ start: 0, end: size }])
    .map(({ start, end }): Span => [Math.floor(start / blockSize), Math.ceil(end / blockSize)]);
  const blocks = spans.reduce((sum, [first, end]) => sum + end - first, 0);
  if (type !== "ext4") return blocks + tables(spans, blockSize);
  return blocks + nodesFor(spans.length + Math.ceil(blocks / RUN_BLOCKS), blockSize);
}

type Span = [first: number, end: number];

/** How many indirect blocks lead to these indexes. */
function tables(spans: Span[], blockSize: number): number {
  const perBlock = blockSize / POINTER_SIZE;
  let count = 0;
  for (
    let depth = 1, base = DIRECT_POINTERS;
    depth <= INDIRECT_LEVELS;
    base += perBlock ** depth++
  ) {
    for (let reach = perBlock; reach <= perBlock ** depth; reach *= perBlock) {
      let counted = 0;
      for (const span of spans) {
        const [first, end] = [
          Math.max(0, span[0] - base),
          Math.min(perBlock ** depth, span[1] - base),
        ];
        if (first >= end) continue;
        count += Math.ceil(end / reach) - Math.max(counted, Math.floor(first / reach));
        counted = Math.ceil(end / reach);
      }
    }
  }
  return count;
}

function folderBlocks(names: string[], type: ExtType, blockSize: number): number {
  const sizes = [SHORTEST, SHORTEST, ...names.map((name) => entrySize(textSize(name)))];
  const total = sizes.reduce((sum, size) => sum + size);
  const longest = sizes.reduce((most, size) => Math.max(most, size));
  if (type === "ext2") {
    // No entry crosses a sector, so each may end in a gap that is nearly as long as an entry.
    const sectors = Math.min(sizes.length, Math.ceil(total / (SECTOR_SIZE - longest)));
    return Math.ceil(sectors * SECTOR_SIZE / blockSize);
  }
  if (total <= blockSize - TAIL_SIZE) return 1;
  // A leaf that has just been split is half full, and the index comes on top.
  const leaves = Math.ceil(total / ((blockSize - longest) / 2));
  return 1 + leaves + Math.ceil(leaves / (blockSize / 16));
}
