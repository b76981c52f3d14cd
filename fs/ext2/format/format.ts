/**
 * Makes an empty volume: its groups, a root folder, `lost+found`, and a journal if it is to have
 * one.
 *
 * The first superblock is written last, after a sync, so a format that is cut short is not taken
 * for a volume.
 */
import type { BlockDevice } from "../../../kernel/abi/block_device.ts";
import { check, Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import type { FormatOptions, Inode } from "../../volume.ts";
import { Batch } from "../batch.ts";
import { initialise, toTime } from "../files/inode.ts";
import { BlockType, JournalSuperblock, MAGIC } from "../journal/records.ts";
import {
  JOURNAL_INODE,
  ORIGINAL_FIRST_INODE,
  ROOT_INODE,
  Superblock,
  SUPERBLOCK_POSITION,
} from "../layout/records.ts";
import { fillBits } from "../store/bitmap.ts";
import { Stage } from "../store/metadata.ts";
import { Store } from "../store/store.ts";
import { writeBackups } from "./backups.ts";
import { encodeLabel, encodeUuid } from "./identity.ts";
import { addGroups, zeroBlocks } from "./new_groups.ts";
import { plan } from "./plan.ts";
import { makeResizeInode } from "./resize_inode.ts";

const LOST_AND_FOUND = { inode: ORIGINAL_FIRST_INODE, name: "lost+found", mode: 0o700 };
const [ROOT_MODE, JOURNAL_MODE] = [0o755, 0o600];
/** The superblock has a copy of the journal's pointers. */
const POINTERS_BACKED_UP = 1;
/** Where other formats keep the marks by which they are known. */
const HEAD_SIZE = 4096;
/** Linux mounts no volume whose blocks are larger than a page of memory. */
const PAGE_SIZE = 4096;

/** Formats a device. It throws before it writes if the options do not suit. */
export function format(device: BlockDevice, options: FormatOptions): void {
  const { superblockBytes, journalBlocks } = plan(options, device.size, device.sectorSize);
  const { bootSector = new Uint8Array(), notify } = options;
  if (bootSector.length > SUPERBLOCK_POSITION) {
    const reason = `boot code can take ${SUPERBLOCK_POSITION} bytes at most`;
    throw new SystemError(Errno.EINVAL, `Cannot format as ${options.type}: ${reason}`);
  }
  describe(Superblock.at(superblockBytes), options);
  const store = new Store(device, superblockBytes);
  const { has, blockSize } = store.geometry;
  if (options.type === "ext4" && !has.journal) notify?.("The volume is too small for a journal");
  if (blockSize > PAGE_SIZE) notify?.("Most Linux systems cannot mount blocks larger than 4 KiB");
  if (!options.blank || bootSector.length > 0) {
    const head = new Uint8Array(Math.max(HEAD_SIZE, blockSize));
    head.set(bootSector);
    check(device.write(0, head));
    check(device.sync());
  }

  const batch = new Batch(store, () => options.time);
  batch.time = toTime(options.time);
  addGroups(store, 0, options.blank);
  makeFolders(batch);
  if (has.resizeInode) makeResizeInode(batch);
  if (has.journal) makeJournal(batch, journalBlocks, options.blank);
  store.superblock.freeBlocks = batch.blocks.free;
  store.superblock.freeInodes = batch.inodes.free;
  store.seal();
  writeBackups(store);
  store.flush();
  store.editSuperblock();
  store.flush();
}

function describe(superblock: Superblock, { label, uuid, id, time, type }: FormatOptions): void {
  superblock.label = encodeLabel(label);
  superblock.uuid = uuid === undefined ? id : encodeUuid(uuid);
  if (type !== "ext2") superblock.hashSeed = id.toReversed();
  const seconds = Math.max(0, toTime(time).seconds);
  Object.assign(superblock, { formatTime: seconds, writeTime: seconds, checkTime: seconds });
}

function makeFolders(batch: Batch): void {
  const { store, folders } = batch;
  const { inode, name, mode } = LOST_AND_FOUND;
  fillBits(store.groups.editBitmap(0, "inode", Stage.DATA), true, 0, inode);
  const descriptor = store.groups.edit(0, Stage.DATA);
  descriptor.freeInodes -= inode;
  descriptor.folders = 2;
  const make = (folder: Inode, mode: number) => {
    initialise(store.geometry, store.blankInode(folder), FileKind.DIRECTORY, mode, batch.time);
    folders.start(folder, ROOT_INODE);
  };
  make(ROOT_INODE, ROOT_MODE);
  make(inode, mode);
  folders.makeRoom(ROOT_INODE, name)({ inode, kind: FileKind.DIRECTORY });
  store.editInode(ROOT_INODE).links++;
}

function makeJournal({ store, maps, time }: Batch, blockCount: number, blank: boolean): void {
  const { superblock, geometry, geometry: { blockSize } } = store;
  initialise(geometry, store.blankInode(JOURNAL_INODE), FileKind.FILE, JOURNAL_MODE, time);
  maps.start(JOURNAL_INODE);
  const map = maps.of(JOURNAL_INODE);
  for (let index = 0; index < blockCount;) {
    // What an earlier journal left here could pass for a transaction.
    index += map.allocate(JOURNAL_INODE, index, blockCount - index, ({ start, count }) => {
      if (!blank) zeroBlocks(store, start, count);
    }).count;
  }
  maps.extents.writeOut();
  const record = store.editInode(JOURNAL_INODE);
  superblock.journalBackupSize = record.size = blockCount * blockSize;
  superblock.journalBackupPointers = record.pointers;
  superblock.journalBackupType = POINTERS_BACKED_UP;

  const head = new Uint8Array(blockSize);
  const { uuid } = superblock;
  Object.assign(JournalSuperblock.at(head), { magic: MAGIC, type: BlockType.SUPERBLOCK, uuid });
  Object.assign(JournalSuperblock.at(head), {
    blockSize,
    blockCount,
    firstBlock: 1,
    oldest: 1,
    users: 1,
  });
  store.cache.writeData(map.find(JOURNAL_INODE, 0, 1).start * blockSize, head, true);
}
