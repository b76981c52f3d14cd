/** The table of a new disk: where its partitions go, and what they are called. */
import { GPT_ENTRIES, GPT_TAIL, writeGpt } from "../../fs/partitions/gpt.ts";
import { NAME_LENGTH, spellGuid, UNUSED } from "../../fs/partitions/gpt_records.ts";
import { Mbr, PRIMARIES, writeMbr } from "../../fs/partitions/mbr.ts";
import { type Extent, readPadded, SECTOR } from "../../fs/partitions/partition.ts";
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import { check, Errno, SystemError } from "../../kernel/abi/errno.ts";
import { isUnix } from "../formats.ts";
import { PARTITION_TYPES } from "../partition_types.ts";
import type { PartitionOptions } from "./options.ts";

/** A partition's place on a new disk. */
export type Slot = Extent & { number: number };

/** Partitions start on a multiple of this, which suits every disk's sectors and erase blocks. */
export const ALIGNMENT: number = 1024 * 1024;

const GUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
/** Each type that no partition may have: empty, extended, and GPT's own. */
const RESERVED_TYPES = ["00", "05", "0f", "85", "ee", UNUSED];
const MBR_FAT_TYPES: Record<string, string> = { fat12: "01", fat16: "0e", fat32: "0c" };
/** The bytes of a GUID that say that it is of the random sort. */
const [VERSION_AT, VARIANT_AT] = [6, 8];

/** Checks its options when it is made, so a mistake shows before anything is read. */
export class NewTable {
  readonly #entries;
  readonly #uuid: string | undefined;

  constructor(readonly type: "gpt" | "mbr", parts: PartitionOptions[], uuid: string | undefined) {
    if (parts.length > GPT_ENTRIES) refuse(`A table can have up to ${GPT_ENTRIES} partitions`);
    this.#uuid = uuid?.toLowerCase().replace(/^0x/, "");
    if (this.#uuid !== undefined && !(type === "gpt" ? GUID : /^[\da-f]{8}$/).test(this.#uuid)) {
      refuse(
        `"${uuid}" cannot name the disk: that takes ${type === "gpt" ? "a GUID" : "8 hex digits"}`,
      );
    }
    this.#entries = parts.map((part, index) => {
      const name = part.name ?? (type === "gpt" && part.label || "");
      if (type === "mbr" && name) refuse("Only GPT has names for partitions");
      if (name.length > NAME_LENGTH) refuse(`"${name}" is too long for a partition's name`);
      // Where there are too many for one table, number 4 holds the rest.
      const isLogical = type === "mbr" && parts.length > PRIMARIES && index >= PRIMARIES - 1;
      return {
        number: index + (isLogical ? 2 : 1),
        type: this.#typeOf(part),
        uuid: this.isGuid(part.uuid) ? part.uuid!.toLowerCase() : undefined,
        name,
        bootable: part.boot ?? false,
      };
    });
    const uuids = parts.flatMap(({ uuid }) => uuid?.toLowerCase() ?? []);
    if (new Set(uuids).size < uuids.length) refuse("Two partitions cannot have the same UUID");
  }

  /** Whether a partition's `uuid` is one that the table takes as well. */
  isGuid(uuid: string | undefined): boolean {
    return this.type === "gpt" && GUID.test(uuid ?? "");
  }

  /** Places partitions of these sizes. With `fillsDisk`, the last takes any room that is left. */
  place(sizes: number[], diskSize: number | undefined, fillsDisk: boolean) {
    let end = ALIGNMENT;
    const slots = this.#entries.map(({ number }, index): Slot => {
      const hasOwnTable = this.type === "mbr" && number > PRIMARIES;
      const start = aligned(end) + (hasOwnTable ? ALIGNMENT : 0);
      end = start + sizes[index]!;
      return { number, start, size: sizes[index]! };
    });
    const tail = this.type === "gpt" ? GPT_TAIL : 0;
    const size = diskSize ?? aligned(end + tail);
    if (size < end + tail) {
      const message = `The partitions need a disk of ${aligned(end + tail) / ALIGNMENT}M`;
      throw new SystemError(Errno.ENOSPC, message);
    }
    const lastEnd = Math.floor((size - tail) / ALIGNMENT) * ALIGNMENT;
    if (fillsDisk) slots.at(-1)!.size += Math.max(0, lastEnd - end);
    return { slots, size };
  }

  /** Writes the table. `idFor` gives sixteen bytes for each thing that needs them. */
  write(
    device: BlockDevice,
    slots: Slot[],
    idFor: (what: string) => Uint8Array,
    bootCode: Uint8Array | undefined,
  ): void {
    const partitions = this.#entries.map((entry, index) => ({
      ...entry,
      ...slots[index]!,
      uuid: entry.uuid ?? guidOf(idFor(`partition ${entry.number}`)),
    }));
    const uuid = this.#uuid ?? guidOf(idFor("disk"));
    if (this.type === "gpt") writeGpt(device, uuid, partitions);
    else writeMbr(device, parseInt(uuid, 16), partitions, ALIGNMENT);
    if (!bootCode) return;
    if (bootCode.length > SECTOR) refuse(`A disk's boot sector has at most ${SECTOR} bytes`);
    const first = readPadded(device, 0, SECTOR);
    Mbr.at(first).code = bootCode;
    check(device.write(0, first));
  }

  #typeOf({ type, fs }: PartitionOptions): string {
    const isFat = fs !== undefined && !isUnix(fs);
    const text = type?.toLowerCase() ?? (isFat ? "data" : "linux");
    if (this.type === "mbr" && isFat && text === "data") return MBR_FAT_TYPES[fs]!;
    const named = PARTITION_TYPES.get(text)?.[this.type];
    if (named) return named;
    const own = this.type === "gpt" ? text : text.replace(/^0x/, "").padStart(2, "0");
    if ((this.type === "gpt" ? GUID : /^[\da-f]{2}$/).test(own) && !RESERVED_TYPES.includes(own)) {
      return own;
    }
    const names = [...PARTITION_TYPES].filter(([, it]) => it[this.type]).map(([name]) => name);
    const choices = `${names.join(", ")} or ${this.type === "gpt" ? "a GUID" : "a hex byte"}`;
    return refuse(`"${type}" is not a type of ${this.type.toUpperCase()}: give ${choices}`);
  }
}

/** The first place from `position` on at which a partition may start. */
export function aligned(position: number): number {
  return Math.ceil(position / ALIGNMENT) * ALIGNMENT;
}

function guidOf(bytes: Uint8Array): string {
  bytes[VERSION_AT] = bytes[VERSION_AT]! & 0x0f | 0x40;
  bytes[VARIANT_AT] = bytes[VARIANT_AT]! & 0x3f | 0x80;
  return spellGuid(bytes);
}

function refuse(message: string): never {
  throw new SystemError(Errno.EINVAL, message);
}
