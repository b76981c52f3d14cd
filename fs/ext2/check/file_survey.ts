/** The part of a survey that looks at one file: its blocks, its size and its attributes. */
import { FileKind } from "../../../kernel/abi/stat.ts";
import type { Inode } from "../../volume.ts";
import type { Batch } from "../batch.ts";
import { readFromBlock, readFromInode, setUsers, usersOf } from "../files/attributes/table.ts";
import { fileSize, readTarget } from "../files/contents.ts";
import { readInline } from "../files/inline.ts";
import { blocksOf, hasBlocks, isInline, kindOf, setBlocks, sizeOf } from "../files/inode.ts";
import { Damage } from "../store/metadata.ts";
import { wasInterrupted } from "../store/state.ts";
import type { Census, Finding } from "./census.ts";

/** Claims in a census what each file has, and adds to `findings`. */
export class FileSurvey {
  readonly #batch: Batch;
  readonly #census: Census;
  readonly #findings: Finding[];
  readonly #ordered: boolean;
  /** How many inodes use each block of extended attributes. */
  readonly #users = new Map<number, number>();

  constructor(batch: Batch, census: Census, findings: Finding[]) {
    this.#batch = batch;
    this.#census = census;
    this.#findings = findings;
    this.#ordered = wasInterrupted(batch.store);
  }

  /** An orphan is about to be cut or freed, so only what it takes matters. */
  visit(inode: Inode, isOrphan: boolean): void {
    const { store, store: { geometry } } = this.#batch;
    const record = store.inode(inode);
    const kind = kindOf(record);
    this.#census.claimInode(inode, kind === FileKind.DIRECTORY);
    if (kind === FileKind.FILE && !isOrphan) fileSize(this.#batch, inode);
    if (kind === FileKind.SYMLINK && !isOrphan) readTarget(this.#batch, inode);
    if (isInline(record)) readInline(store, inode);
    else readFromInode(store, inode);
    let blocks = hasBlocks(geometry, record) ? this.#blocks(inode, isOrphan) : 0;
    if (record.attributeBlock !== 0) {
      this.#attributeBlock(record.attributeBlock);
      blocks++;
    }
    if (isOrphan || (blocksOf(geometry, record) === blocks && record.deleted === 0)) return;
    this.#mendable(`Inode ${inode} has a wrong block count or deletion time`, () => {
      setBlocks(geometry, store.editInode(inode), blocks);
      store.editInode(inode).deleted = 0;
    });
  }

  /** Comes after every file has been visited. */
  finish(): void {
    const { store } = this.#batch;
    for (const [block, users] of this.#users) {
      if (usersOf(store, block) === users) continue;
      const description = `The attributes in block ${block} count their users wrongly`;
      this.#mendable(description, () => setUsers(store, block, users));
    }
  }

  /** Claims a file's blocks, and returns how many it is to keep. */
  #blocks(inode: Inode, isOrphan: boolean): number {
    const { store, maps, store: { geometry } } = this.#batch;
    const record = store.inode(inode);
    const map = maps.for(record);
    const end = isOrphan ? Infinity : Math.ceil(sizeOf(geometry, record) / geometry.blockSize);
    // An indirect block is written before the size that covers it. Extents change with the size.
    const trims = this.#ordered && map === maps.indirect;
    let [kept, excess, dataEnd] = [0, false, 0];
    map.walk(inode, ({ start, count, index, holds }) => {
      if (index >= end && trims) return void (excess = true);
      this.#census.claimBlocks(start, count);
      kept += count;
      if (holds === "data") dataEnd = index + count;
    });
    const description = `Inode ${inode} has blocks past its end`;
    if (excess) {
      this.#mendable(description, () => {
        const { sectors } = store.inode(inode);
        map.cut(inode, end);
        // The count may never have included them. If it is wrong, that is a finding of its own.
        store.editInode(inode).sectors = sectors;
      });
    } else if (dataEnd > end) {
      if (kindOf(record) !== FileKind.FILE) throw new Damage(`inode ${inode} is too short`);
      this.#mendable(description, () => store.editInode(inode).size = dataEnd * geometry.blockSize);
    }
    return kept;
  }

  #attributeBlock(block: number): void {
    const users = this.#users.get(block) ?? 0;
    if (users === 0) {
      this.#census.claimBlocks(block, 1);
      readFromBlock(this.#batch.store, block);
    }
    this.#users.set(block, users + 1);
  }

  #mendable(description: string, mend: () => void): void {
    this.#findings.push({ description, mend });
  }
}
