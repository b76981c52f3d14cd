/**
 * Checks a volume, and mends what a power cut can leave.
 *
 * Nothing is written unless everything can be mended. Each mend can be worked out again from what
 * is on the disk, and the volume stays dirty until all are done, so the power may fail here too.
 */
import type { BlockDevice } from "../../../kernel/abi/block_device.ts";
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import type { Problem } from "../../volume.ts";
import { hostClock } from "../files/inode.ts";
import { updateResizeInode } from "../format/resize_inode.ts";
import { listOrphans, releaseOrphans } from "../journal/orphans.ts";
import { Opening } from "../opening.ts";
import { isDirty, setDirty, wasInterrupted } from "../store/state.ts";
import { Census, type Finding } from "./census.ts";
import { Survey } from "./survey.ts";

export const HAS_ERRORS = "Linux has marked the volume as having errors, so it needs e2fsck";

/** Lists what is wrong. With `repair`, mends it all if all is mendable. */
export function check(device: BlockDevice, { repair }: { repair: boolean }): Problem[] {
  const opening = new Opening(device, hostClock);
  const { geometry: { readOnlyReason, blockCount }, presentBlocks } = opening.batch.store;
  if (readOnlyReason !== undefined) {
    throw new SystemError(Errno.EOPNOTSUPP, `Cannot check the volume: ${readOnlyReason}`);
  }
  if (presentBlocks < blockCount) {
    return [{ description: "The image is shorter than the volume in it", mendable: false }];
  }
  if (repair && device.readOnly) throw new SystemError(Errno.EROFS);
  return repair && !opening.hasErrors ? checkAndMend(opening) : examine(opening);
}

/** What is wrong with a volume. It writes nothing. */
export function examine(opening: Opening): Problem[] {
  const marked = opening.hasErrors ? [{ description: HAS_ERRORS }] : [];
  return [...findAll(opening), ...marked].map(toProblem);
}

/**
 * Makes a volume fit to be written, and returns the damage that keeps it from that, if any. After a
 * journal's replay there is no need to look at the rest. The opening's batch is used up.
 */
export function recover(opening: Opening): Problem | undefined {
  const { batch } = opening;
  if (opening.needsCheck) return checkAndMend(opening).find(({ mendable }) => !mendable);
  const orphans = listOrphans(batch);
  opening.replay();
  batch.begin();
  releaseOrphans(batch, orphans);
  batch.finish();
}

function checkAndMend(opening: Opening): Problem[] {
  const findings = findAll(opening);
  if (findings.length > 0 && findings.every(({ mend }) => mend)) mendAll(opening, findings);
  return findings.map(toProblem);
}

function findAll({ batch, journalWaits, journalProblem }: Opening): Finding[] {
  const { store } = batch;
  if (journalProblem !== undefined) return [{ description: journalProblem }];
  const census = new Census(store);
  const survey = new Survey(batch, census);
  if (!survey.run()) return survey.findings;
  const { findings } = survey;
  const { freeBlocks, freeInodes } = store.superblock;
  // These are mended on the way.
  const note = (description: string) => findings.push({ description, mend: () => {} });
  if (journalWaits) note("The journal needs replay");
  if (isDirty(store)) note("The volume was not unmounted cleanly");
  const isCounted = freeBlocks === census.freeBlocks && freeInodes === census.freeInodes;
  if (!journalWaits && !isDirty(store) && !isCounted) {
    note("The superblock's counts of free space are wrong");
  }
  return findings;
}

function mendAll(opening: Opening, findings: Finding[]): void {
  const { batch, batch: { store } } = opening;
  const interrupted = wasInterrupted(store);
  opening.replay();
  setDirty(store, interrupted);
  batch.begin();
  if (interrupted) updateResizeInode(store);
  for (const late of [false, true]) {
    for (const { mend, allocates = false } of findings) {
      if (allocates === late) mend?.();
      batch.begin();
    }
    for (const renew of store.metadata.stale?.splice(0) ?? []) renew();
    batch.commit();
    batch.blocks.recount();
    batch.inodes.recount();
  }
  store.metadata.stale = undefined;
  batch.finish();
}

function toProblem({ description, mend }: Finding): Problem {
  return { description: description[0]!.toUpperCase() + description.slice(1), mendable: !!mend };
}
