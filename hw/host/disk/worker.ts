/**
 * The board worker: the one thread that has the disk images open.
 *
 * It sleeps until a controller posts a job, does the host I/O with no lock held, and has the
 * controller raise its interrupt. `disks.ts` starts it and ends it.
 */
import type { BlockDevice } from "../../../kernel/abi/block_device.ts";
import { describeErrno, Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { PathError } from "../../../host/errors.ts";
import { ataChannels } from "../../ata/channel.ts";
import { Board, type BoardMemory } from "../../board.ts";
import { type DiskController, DriveBay, type DriveName, SECTOR_SIZE } from "../../drive_bay.ts";
import { floppyChips } from "../../floppy/controller.ts";
import { I8254 } from "../../timer/i8254.ts";
import type { DiskFault } from "./faults.ts";
import type { DiskOptions } from "./disks.ts";
import { openImageFile } from "./image_file.ts";
import { Medium } from "./medium.ts";
import { Snapshot } from "./snapshot.ts";
import type { DiskTap } from "./tap.ts";

/** What the worker is posted. It stops when `stop` is set and the drive bay's bell rings. */
export interface DiskWorkerStart {
  board: BoardMemory;
  disks: DiskOptions[];
  faults: DiskFault[];
  /** The names that a snapshot may try for its file. */
  spills: string[];
  stop: Int32Array;
}

/** What it posts back. It always ends with its `losses`, once the images are free again. */
export type DiskWorkerReport = "ready" | "power cut" | { losses: string[] } | {
  errno: Errno;
  message: string;
};

const scope = self as unknown as {
  onmessage: ((event: MessageEvent<DiskWorkerStart>) => void) | null;
  postMessage(report: DiskWorkerReport): void;
  close(): void;
};

let Tap: typeof DiskTap | undefined;

/** Gives the drives a tap. An entry of its own calls this, so that no other machine loads one. */
export function fitTap(kind: typeof DiskTap): void {
  Tap = kind;
}

scope.onmessage = ({ data }) => {
  const board = new Board(data.board);
  const bay = new DriveBay(board);
  const images: BlockDevice[] = [];
  const media = new Map<DriveName, Medium>();
  try {
    for (const { drive, path, readOnly, snapshot } of data.disks) {
      const file = openImageFile(path, { readOnly: readOnly || snapshot });
      const image = snapshot ? new Snapshot(file, data.spills) : file;
      images.push(image);
      if (image.size !== bay.diskIn(drive)!.sectors * SECTOR_SIZE) {
        throw new PathError(path, Errno.EBUSY, "changed while it was being opened");
      }
      const faults = data.faults.filter((fault) => fault.drive === drive);
      media.set(drive, new Medium(image, faults, drive.startsWith("fdd")));
    }
    scope.postMessage("ready");
    serve(board, bay, media, data.stop);
  } catch (error) {
    if (!(error instanceof SystemError)) throw error;
    scope.postMessage({ errno: error.errno, message: error.message });
  } finally {
    bay.bell.leave();
    // A driver that has died since it wrote has left nobody to ask for this flush.
    const losses = [...media].flatMap(([drive, medium]) => {
      const result = medium.finish();
      return result < 0
        ? `${drive}: the host could not store it all: ${describeErrno(result)}`
        : [];
    });
    for (const image of images) image.flush();
    scope.postMessage({ losses });
  }
  scope.close();
};

function serve(board: Board, bay: DriveBay, media: Map<DriveName, Medium>, stop: Int32Array): void {
  const timer = new I8254(board);
  const tap = Tap && new Tap(board);
  const [floppy] = floppyChips(board);
  let controllers: DiskController[] = [...ataChannels(board), floppy];
  for (let seen = bay.bell.rings; Atomics.load(stop, 0) === 0; seen = bay.bell.rings) {
    if (tap?.serve(media) === false || !controllers.every((it) => doJob(it, media, tap))) {
      controllers = [];
      scope.postMessage("power cut");
    }
    bay.bell.sleep(seen, timer.tick());
  }
}

/** Does a controller's job, if it has one. Returns whether the power is still on. */
function doJob(controller: DiskController, media: Map<DriveName, Medium>, tap?: DiskTap): boolean {
  const job = controller.lock.hold(() => controller.takeJob());
  if (!job) return true;
  const medium = media.get(job.drive)!;
  const outcome = tap ? tap.perform(job, medium) : medium.perform(job);
  if (outcome) controller.lock.hold(() => controller.finishJob(job, outcome));
  return outcome !== undefined;
}
