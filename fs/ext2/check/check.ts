/**
 * Checks a volume, and mends what a power cut can leave.
 *
 * Nothing is written unless everything can be mended. Each mend can be worked out again from what
 * is on the disk, and the volume stays dirty until all are done, so the power may fail here too.
 */
import type { BlockDevice } from "../../../kernel/abi/block_device.ts";
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import type { Problem } from "../../volume.ts";
import { Batch } from "../batch.ts";
import { Census, type Finding } from "./census.ts";
import { hostClock, toTime } from "../files/inode.ts";
import { State } from "../layout/records.ts";
import { isClean, markClean, wasInterrupted } from "../store/state.ts";
import { Store } from "../store/store.ts";
import { Survey } from "./survey.ts";

/** Lists what is wrong. With `repair`, mends it all if all is mendable. */
export function check(device: BlockDevice, { repair }: { repair: boolean }): Problem[] {
  const store = new Store(device);
  const { readOnlyReason, blockCount } = store.geometry;
  if (readOnlyReason !== undefined) {
    throw new SystemError(Errno.EOPNOTSUPP, `Cannot check the volume: ${readOnlyReason}`);
  }
  if (store.presentBlocks < blockCount) {
    return [{ description: "The image is shorter than the volume in it", mendable: false }];
  }
  if (repair && device.readOnly) throw new SystemError(Errno.EROFS);
  return repair ? recover(store, hostClock) : examine(new Batch(store, hostClock)).map(toProblem);
}

/** Returns what was wrong. If all of that was mendable, the volume is now sound and clean. */
export function recover(store: Store, now: () => bigint): Problem[] {
  const batch = new Batch(store, now);
  batch.time = toTime(now());
  const findings = examine(batch);
  if (findings.length > 0 && findings.every(({ mend }) => mend)) mendAll(batch, findings);
  return findings.map(toProblem);
}

function examine(batch: Batch): Finding[] {
  const { store } = batch;
  const census = new Census(store);
  const survey = new Survey(batch, census);
  if (!survey.run()) return survey.findings;
  const findings = survey.findings.concat(census.compare());
  const { freeBlocks, freeInodes } = store.superblock();
  // Marking the volume clean mends both of these.
  const mend = (): void => {};
  if (!isClean(store)) findings.push({ description: "The volume was not unmounted cleanly", mend });
  else if (freeBlocks !== census.freeBlocks || freeInodes !== census.freeInodes) {
    findings.push({ description: "The superblock's counts of free space are wrong", mend });
  }
  return findings;
}

function mendAll(batch: Batch, findings: Finding[]): void {
  const { store } = batch;
  // A mark from before the volume was last clean must not vouch for what came after.
  if (!wasInterrupted(store)) store.editSuperblock().lastMounted.fill(0);
  store.editSuperblock().state &= ~State.CLEAN;
  store.cache.flush();
  for (const late of [false, true]) {
    for (const { mend, allocates = false } of findings) {
      if (allocates === late) mend?.();
      if (store.cache.spill()) batch.commit();
    }
    batch.commit();
  }
  markClean(store, batch.blocks.free, batch.inodes.free);
}

function toProblem({ description, mend }: Finding): Problem {
  return { description: description[0]!.toUpperCase() + description.slice(1), mendable: !!mend };
}
