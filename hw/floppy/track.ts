/** The commands that look at a track without moving its data: READ ID, FORMAT TRACK and the scans. */
import { layout, u8 } from "../../kernel/abi/data/layout.ts";
import { SECTOR_SIZE } from "../drive_bay.ts";
import type { FloppyDrive } from "./drive.ts";
import { Command, SIZE_CODE, Status2 } from "./registers.ts";
import { blockOf, headOf, type Transfer } from "./transfer.ts";

/** The bytes of FORMAT TRACK. */
const Format = layout(6, { select: u8(1), sizeCode: u8(2), sectors: u8(3), filler: u8(5) });
/** What comes before each sector on a track. */
const Id = layout(4, { cylinder: u8(0), head: u8(1), sector: u8(2), sizeCode: u8(3) });
/** In a scan, this byte matches any. */
const WILDCARD = 0xff;

/** Puts the next ID to pass the head where a result takes it from. */
export function noteId(command: Transfer, drive: FloppyDrive): void {
  const { cylinder } = drive;
  const head = headOf(command);
  Object.assign(command, { cylinder, head, sector: drive.turn(), sizeCode: SIZE_CODE });
}

/** How many bytes of IDs a FORMAT TRACK takes from the processor. */
export function sizeOfIds(command: Uint8Array): number {
  return Math.max(Format.at(command).sectors, 1) * Id.size;
}

/**
 * Fills `track` as a FORMAT TRACK asks, and returns its first sector's place on the disk. An image
 * holds no IDs, so there is none unless they are those that the track has, in any order.
 */
export function layOut(
  command: Uint8Array,
  ids: Uint8Array,
  { cylinder, format }: FloppyDrive,
  track: Uint8Array,
): number | undefined {
  const asked = Format.at(command);
  const head = headOf(asked);
  const count = format!.sectorsPerTrack;
  if (asked.sectors !== count || asked.sizeCode !== SIZE_CODE) return undefined;
  const fitting = Array.from({ length: count }, (_, index) => Id.at(ids, index * Id.size))
    .filter((id) => id.cylinder === cylinder && id.head === head && id.sizeCode === SIZE_CODE)
    .map((id) => id.sector).filter((sector) => sector >= 1 && sector <= count);
  if (new Set(fitting).size < count) return undefined;
  track.fill(asked.filler);
  return blockOf({ cylinder, head, sector: 1 }, format!);
}

export function isScan(code: Command): boolean {
  return code === Command.SCAN_EQUAL || code === Command.SCAN_LOW_OR_EQUAL ||
    code === Command.SCAN_HIGH_OR_EQUAL;
}

/** Status register 2, after a scan has compared a sector with the processor's bytes. */
export function compare(code: Command, sector: Uint8Array, given: Uint8Array): number {
  let status: number = Status2.SCAN_HIT;
  for (let at = 0; at < SECTOR_SIZE; at++) {
    const [ours, theirs] = [sector[at]!, given[at]!];
    if (ours === theirs || ours === WILDCARD || theirs === WILDCARD) continue;
    const allowing = ours < theirs ? Command.SCAN_LOW_OR_EQUAL : Command.SCAN_HIGH_OR_EQUAL;
    if (code !== allowing) return Status2.SCAN_NOT_SATISFIED;
    status = 0;
  }
  return status;
}
