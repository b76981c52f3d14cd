/**
 * Folders that lie in their inode: the parent's number, and then a chain of entries.
 *
 * Such a folder is shown as the block that it would be, with `.` and `..` in front. A name can go
 * or change where it is, so even a full volume can be emptied. For a new one the folder moves out.
 */
import { getU32, setU32 } from "../../../kernel/abi/data/layout.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { encodeText } from "../../../kernel/abi/text.ts";
import type { Inode } from "../../volume.ts";
import { readInline, rewriteInline } from "../files/inline.ts";
import { POINTER_SIZE } from "../layout/records.ts";
import type { Store } from "../store/store.ts";
import * as entries from "./entries.ts";
import type { Target } from "./entries.ts";

const DOTS_SIZE = 2 * entries.SHORTEST;

/** The inline folders of one volume. */
export class InlineFolders {
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  asBlock(folder: Inode): Uint8Array {
    const stored = readInline(this.#store, folder);
    const block = new Uint8Array(DOTS_SIZE + stored.length - POINTER_SIZE);
    const kind = this.#store.geometry.has.typedEntries ? FileKind.DIRECTORY : FileKind.UNKNOWN;
    entries.setEnd(block, 0, DOTS_SIZE);
    entries.startFolder(block, folder, getU32(stored, 0), kind);
    block.set(stored.subarray(POINTER_SIZE), DOTS_SIZE);
    return block;
  }

  find(folder: Inode, name: string): Inode | undefined {
    return entries.findName(this.asBlock(folder), encodeText(name))?.inode;
  }

  retarget(folder: Inode, name: string, target: Target): void {
    const block = this.asBlock(folder);
    entries.retarget(block, entries.findName(block, encodeText(name))!.offset, target);
    const parent = entries.entryAt(block, entries.SHORTEST).inode;
    const stored = block.subarray(DOTS_SIZE - POINTER_SIZE);
    setU32(stored, 0, parent);
    rewriteInline(this.#store, folder, stored);
  }

  remove(folder: Inode, name: string): void {
    this.retarget(folder, name, { inode: 0, kind: FileKind.UNKNOWN });
  }
}
