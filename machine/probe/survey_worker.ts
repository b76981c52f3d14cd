/**
 * The surveyor: a worker that answers questions about what is on a running machine's disks.
 *
 * It reads through the drives' tap, so it sees what the drives hold, and not a file server's cache.
 * No controller, driver or trace notices it. It keeps the map of one volume at a time.
 */
import { ExtLayout } from "../../fs/ext2/map.ts";
import { FatLayout } from "../../fs/fat/map.ts";
import { cellsOf } from "../../fs/map/cells.ts";
import { decoded, KINDS } from "../../fs/map/layout.ts";
import { VolumeMap } from "../../fs/map/volume_map.ts";
import { openPartition, readPadded } from "../../fs/partitions/partition.ts";
import { Board, type BoardMemory } from "../../hw/board.ts";
import type { DriveName } from "../../hw/drive_bay.ts";
import { DiskTap } from "../../hw/host/disk/tap.ts";
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import type { FoundVolume } from "../drives.ts";
import type { BlockView, Decoded, FileView, Picture, Span } from "./answers.ts";

/** A volume, and the drive that it is in. */
export interface Site extends FoundVolume {
  drive: DriveName;
}

/** What the worker is posted, and what it posts back. */
export interface Asking {
  board: BoardMemory;
  site: Site;
  version: number;
  name: keyof Questions;
  details: unknown[];
}
export type Reply = { answer: unknown } | { failure: string };
export type Questions = typeof QUESTIONS;

interface Survey {
  key: string;
  device: BlockDevice;
  map: VolumeMap;
}

const MOST_LISTED = 1000;
const LARGEST_UNTOUCHED = 1024 * 1024;

const QUESTIONS = {
  picture({ map }: Survey, within: Span, most: number): Picture {
    const { areas, flaw, layout: { blockSize, blockCount, unit } } = map;
    const totals = Object.fromEntries(KINDS.map((kind) => [kind, 0])) as Picture["totals"];
    for (const { kind, count } of areas) totals[kind] += count;
    return { blockSize, blockCount, unit, cells: cellsOf(areas, within, most), totals, flaw };
  },

  file({ map }: Survey, path: string): FileView {
    const file = map.files.get(path);
    if (!file) throw new SystemError(Errno.ENOENT, `Cannot find ${path} on the disk`);
    const { isFolder, size } = file;
    const areas = file.areas.slice(0, MOST_LISTED)
      .map(({ start, count, kind }) => ({ start, count, kind }));
    const children = file.children
      .toSorted((a, b) => +b.isFolder - +a.isFolder || (a.name < b.name ? -1 : 1))
      .slice(0, MOST_LISTED).map(({ name, path, isFolder }) => ({ name, path, isFolder }));
    const more = {
      areas: file.areas.length - areas.length,
      children: file.children.length - children.length,
    };
    return { path, isFolder, size, areas, children, more };
  },

  block({ map, device }: Survey, block: number): BlockView {
    const { blockSize, blockCount, unit } = map.layout;
    if (block >= blockCount) {
      throw new SystemError(Errno.EINVAL, `The last ${unit} of this volume is ${blockCount - 1}`);
    }
    const { kind, label, file, decode, start, skipped = 0 } = map.areaAt(block);
    const bytes = readPadded(device, block * blockSize, blockSize);
    let records: Decoded[];
    try {
      records = decode?.(bytes, block - start + skipped) ?? [];
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      records = [decoded("Cannot be decoded", { reason: error.message })];
    }
    return { block, kind, label, path: file?.path, hex: bytes.toHex(), records };
  },

  /**
   * A file with a plain name that starts in none of the `touched` stretches of bytes. It is a large
   * one, because a cache reads ahead, and would take in a small one along with its folder.
   */
  untouched({ map }: Survey, touched: Span[]): string | undefined {
    return [...map.files.values()].sort((a, b) => b.size - a.size).find((file) => {
      const first = file.areas.find(({ kind }) => kind === "data");
      if (!first || file.size > LARGEST_UNTOUCHED || !/^[\w./-]{1,40}$/.test(file.path)) {
        return false;
      }
      const at = first.start * map.layout.blockSize;
      return !touched.some(({ start, count }) => at >= start && at < start + count);
    })?.path;
  },
};

const scope = self as unknown as {
  onmessage: ((event: MessageEvent<Asking>) => void) | null;
  postMessage(reply: Reply): void;
};

let last: Survey | undefined;

scope.onmessage = ({ data }) => {
  const question = QUESTIONS[data.name] as (survey: Survey, ...details: unknown[]) => unknown;
  try {
    scope.postMessage({ answer: question(last = survey(data), ...data.details) });
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    scope.postMessage({ failure: error.message });
  }
};

function survey({ board, site: { name, type, drive, partition }, version }: Asking): Survey {
  const key = `${name} ${version}`;
  if (last?.key === key) return last;
  const disk = new DiskTap(new Board(board)).open(drive);
  const device = partition ? openPartition(disk, partition) : disk;
  const layout = type.startsWith("ext") ? new ExtLayout(device) : new FatLayout(device);
  return { key, device, map: new VolumeMap(layout) };
}
