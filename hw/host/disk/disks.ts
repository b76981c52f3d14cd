/**
 * Puts the host's image files into the board's drives.
 *
 * The main thread only looks at the files, to tell the board at once what is in each drive. So the
 * drivers can probe while the board worker is still starting. That worker alone opens and locks the
 * images, and may touch no other file but the one that a snapshot spills to.
 */
import { join } from "node:path";
import { SystemError } from "../../../kernel/abi/errno.ts";
import { Board, type BoardMemory } from "../../board.ts";
import { DriveBay, type DriveName } from "../../drive_bay.ts";
import type { DiskFault } from "./faults.ts";
import { inspectDisks, type InspectedDisk } from "./inspection.ts";
import type { DiskWorkerReport, DiskWorkerStart } from "./worker.ts";

/** An image, and the drive that it goes in. */
export interface DiskOptions {
  drive: DriveName;
  path: string;
  readOnly: boolean;
  /** Keep writes apart, and only read the image. */
  snapshot: boolean;
}

/** The disks of a running machine. */
export interface Disks {
  /** Resolves once all images are locked, or rejects with a `SystemError` of one line. */
  readonly ready: Promise<void>;
  /** Resolves when an injected power cut strikes. No drive does any I/O after it. */
  readonly powerCut: Promise<void>;
  /**
   * Flushes and closes the images, which frees their locks, and ends the worker. Gives a line for
   * each that may have lost writes. It may be called twice.
   */
  detach(): Promise<string[]>;
}

/**
 * Call this once for a board, before its drivers start. If it fails, every drive stays empty.
 * Snapshots spill to the first of `spillFolders` that takes a file. See `tap.ts` for `tapped`.
 */
export function attachDisks(
  board: BoardMemory,
  disks: DiskOptions[],
  faults: DiskFault[],
  spillFolders: string[] = [],
  tapped = false,
): Disks {
  const spills = spillFolders.map((folder) => join(folder, `hornero-${crypto.randomUUID()}`));
  try {
    return start(board, inspectDisks(disks, faults), faults, spills, tapped);
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    const powerCut = new Promise<void>(() => {});
    return {
      ready: awaitedLater(Promise.reject(error)),
      powerCut,
      detach: () => Promise.resolve([]),
    };
  }
}

function start(
  board: BoardMemory,
  disks: InspectedDisk[],
  faults: DiskFault[],
  spills: string[],
  tapped: boolean,
): Disks {
  const bay = new DriveBay(new Board(board));
  for (const { drive, sectors, readOnly } of disks) {
    bay.insert(drive, { sectors, writeProtected: readOnly });
  }
  const read = disks.map(({ path }) => path);
  const write = disks.filter((disk) => !disk.readOnly && !disk.snapshot).map(({ path }) => path);
  for (const paths of [read, write]) paths.push(...spills);
  const worker = new Worker(
    new URL(tapped ? "./tapped_worker.ts" : "./worker.ts", import.meta.url),
    {
      type: "module",
      name: "board",
      deno: { permissions: { read: read.length > 0 && read, write: write.length > 0 && write } },
    },
  );
  const ready = Promise.withResolvers<void>();
  const powerCut = Promise.withResolvers<void>();
  const closed = Promise.withResolvers<string[]>();
  worker.onmessage = ({ data }: MessageEvent<DiskWorkerReport>) => {
    if (data === "ready") ready.resolve();
    else if (data === "power cut") powerCut.resolve();
    else if ("losses" in data) closed.resolve(data.losses);
    else ready.reject(new SystemError(data.errno, data.message));
  };
  const stop = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  worker.postMessage({ board, disks, faults, spills, stop } satisfies DiskWorkerStart);
  return {
    ready: awaitedLater(ready.promise),
    powerCut: powerCut.promise,
    detach(): Promise<string[]> {
      Atomics.store(stop, 0, 1);
      bay.bell.ring();
      return closed.promise;
    },
  };
}

/** Deno ends the process if a promise is rejected while its caller is still busy with other things. */
function awaitedLater(promise: Promise<void>): Promise<void> {
  promise.catch(() => {});
  return promise;
}
