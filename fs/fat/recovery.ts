/**
 * Checks a volume and mends it: before the first write after a mount, and for `image check`.
 *
 * Nothing is written unless everything that is wrong can be mended. The volume is flagged dirty
 * first, and every remedy can be cut off and run again, so a power cut here does no harm either.
 */
import type { Problem } from "../volume.ts";
import type { BitSet } from "./bit_set.ts";
import { FIRST_CLUSTER } from "./boot_sector.ts";
import type { Run } from "./chain.ts";
import { Damage, type Disk } from "./disk.ts";
import { isDirty, isFlaggedDirty, setDirty, storedFreeCount, storeFreeCount } from "./state.ts";
import { type Finding, Survey } from "./survey.ts";
import { BAD, FREE, type Table } from "./table.ts";

/** Lists what is wrong, and with `repair` mends it if it can mend it all. */
export function checkVolume(disk: Disk, table: Table, repair: boolean): Problem[] {
  if (disk.shortfall) return [{ description: disk.shortfall, mendable: false }];
  const findings = examine(disk, table, new Survey(disk, table));
  if (repair && findings.length > 0 && findings.every(({ remedy }) => remedy)) {
    mend(disk, table, findings);
    setDirty(disk, table, false);
  }
  return findings.map(({ description, remedy }) => ({ description, mendable: Boolean(remedy) }));
}

/**
 * Makes a volume safe to write and flags it dirty, or throws `Damage`. Returns what it mended.
 *
 * A clean volume is surveyed too, for only then is it known that freeing one file's clusters frees
 * no other's. But what is harmless there is left alone: its lost clusters are not of our making.
 */
export function prepareToWrite(disk: Disk, table: Table): string[] {
  const survey = new Survey(disk, table);
  const damage = survey.findings.find(({ remedy }) => !remedy);
  if (damage) throw new Damage(damage.description);
  const findings = isDirty(disk, table)
    ? examine(disk, table, survey)
    : survey.findings.filter(({ harmless }) => !harmless);
  mend(disk, table, findings);
  return findings.map(({ description }) => description);
}

/** Adds to a survey of the tree what is wrong with the flag and the table. */
function examine(disk: Disk, table: Table, survey: Survey): Finding[] {
  const findings = [...survey.findings];
  if (isFlaggedDirty(disk, table)) {
    findings.unshift({ description: "the volume was not unmounted cleanly", remedy: [] });
  }
  // Behind damage there are clusters that only look lost.
  if (survey.damaged) return findings;
  return [...findings, ...examineTable(disk, table, survey.claimed)];
}

/** Compares the table with the clusters that the tree has `claimed`, and with its own copies. */
function examineTable(disk: Disk, table: Table, claimed: BitSet): Finding[] {
  const findings: Finding[] = [];
  const lost: Run[] = [];
  let unused = 0;
  let lostCount = 0;
  for (let cluster = FIRST_CLUSTER; disk.isCluster(cluster); cluster++) {
    const next = table.get(cluster);
    if (next === BAD || claimed.has(cluster)) continue;
    unused++;
    if (next === FREE) continue;
    lostCount++;
    const run = lost.at(-1);
    if (run && run.first + run.count === cluster) run.count++;
    else lost.push({ first: cluster, count: 1 });
  }
  const free = unused - lostCount;
  const storeCount = () => storeFreeCount(disk, unused);
  if (lostCount > 0) {
    // They are freed in the second step, when the entries that led to some of them are gone.
    const freeLost = () => lost.forEach(({ first, count }) => table.freeRun(first, count));
    const description = `${lostCount} ${lostCount === 1 ? "cluster is" : "clusters are"} lost`;
    findings.push({ description, remedy: [storeCount, freeLost] });
  }
  const stored = storedFreeCount(disk);
  if (stored !== undefined && stored !== free) {
    const description = `the free count is ${stored}, but ${free} clusters are free`;
    findings.push({ description, remedy: [storeCount] });
  }
  const differences = table.differences();
  if (differences.length > 0) {
    const remedy = [() => table.mirror(differences)];
    findings.push({ description: "the copies of the FAT differ", remedy });
  }
  return findings;
}

function mend(disk: Disk, table: Table, findings: Finding[]): void {
  setDirty(disk, table, true);
  for (let step = 0; findings.some(({ remedy }) => remedy?.[step]); step++) {
    for (const { remedy } of findings) {
      remedy?.[step]?.();
      disk.cache.spill();
    }
    table.flush();
  }
}
