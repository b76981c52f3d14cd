/**
 * READ DATA and WRITE DATA: which sectors a command names, and the seven bytes of its result.
 *
 * A transfer starts at the sector that the command names and runs until the DMA controller's count
 * ends. It cannot leave its cylinder, and only a multi-track one goes on from head 0 to head 1.
 */
import { layout, type RecordOf, u8 } from "../../kernel/abi/data/layout.ts";
import { Trouble } from "../drive_bay.ts";
import type { FloppyDrive } from "./drive.ts";
import {
  Command,
  CYLINDERS,
  HEADS,
  Opcode,
  SECTORS_PER_TRACK,
  Select,
  SIZE_CODE,
  Status0,
  Status1,
  Status2,
} from "./registers.ts";

/** The bytes of the command. The last two, a gap length and a size for short sectors, are unused. */
export const Transfer = layout(9, {
  opcode: u8(0),
  select: u8(1),
  cylinder: u8(2),
  head: u8(3),
  sector: u8(4),
  sizeCode: u8(5),
  endOfTrack: u8(6),
});
export type Transfer = RecordOf<typeof Transfer>;

export const RESULT_SIZE = 7;

/** Why a command ended abnormally, as bits of the three status registers. */
export interface Problem {
  status0?: number;
  status1?: number;
  status2?: number;
}

export function isWrite(transfer: Transfer): boolean {
  return (transfer.opcode & Opcode.COMMAND) === Command.WRITE_DATA;
}

/** What keeps the controller from making out any sector's ID under the heads, if anything. */
export function unreadable(
  transfer: Transfer,
  drive: FloppyDrive,
  rightRate: boolean,
): Problem | undefined {
  const readable = rightRate && transfer.opcode & Opcode.MFM && drive.cylinder < CYLINDERS;
  return readable ? undefined : { status1: Status1.MISSING_ADDRESS_MARK };
}

/** What keeps a transfer from starting on a readable track, if anything. */
export function refusal(transfer: Transfer, drive: FloppyDrive): Problem | undefined {
  const { select, cylinder, head, sector, sizeCode } = transfer;
  if (isWrite(transfer) && drive.disk?.writeProtected) return { status1: Status1.NOT_WRITABLE };
  if (cylinder !== drive.cylinder) {
    return { status1: Status1.NO_DATA, status2: Status2.WRONG_CYLINDER };
  }
  const isOnTrack = head === (select & Select.HEAD ? 1 : 0) && sizeCode === SIZE_CODE &&
    sector >= 1 && sector <= SECTORS_PER_TRACK;
  return isOnTrack ? undefined : { status1: Status1.NO_DATA };
}

/** The place on the disk of the transfer's next sector. */
export function blockOf({ cylinder, head, sector }: Transfer): number {
  return (cylinder * HEADS + head) * SECTORS_PER_TRACK + sector - 1;
}

/** How many sectors the transfer can reach that follow one another on the disk. */
export function reach(transfer: Transfer): number {
  const { sector, endOfTrack } = transfer;
  const last = endOfTrack < sector ? SECTORS_PER_TRACK : Math.min(endOfTrack, SECTORS_PER_TRACK);
  const takesNextTrack = endOfTrack === SECTORS_PER_TRACK && changesHead(transfer);
  return last - sector + 1 + (takesNextTrack ? SECTORS_PER_TRACK : 0);
}

/** Steps past sectors that have been moved. Returns whether that has left the cylinder. */
export function advance(transfer: Transfer, sectors: number): boolean {
  const { cylinder } = transfer;
  for (; sectors > 0; sectors--) {
    if (transfer.sector++ !== transfer.endOfTrack) continue;
    transfer.sector = 1;
    if (!changesHead(transfer)) transfer.cylinder++;
    if (transfer.opcode & Opcode.MULTI_TRACK) {
      transfer.head ^= 1;
      transfer.select ^= Select.HEAD;
    }
  }
  return transfer.cylinder !== cylinder;
}

/** How the host's trouble looks to a driver. */
export function problemOf(trouble: Trouble, writing: boolean): Problem | undefined {
  if (trouble === Trouble.NONE) return undefined;
  if (!writing) return { status1: Status1.DATA_ERROR, status2: Status2.DATA_ERROR_IN_DATA };
  // A write checks no data, only the ID before it.
  const isInId = trouble === Trouble.BAD_SECTOR || trouble === Trouble.NOISE;
  return isInId ? { status1: Status1.DATA_ERROR } : { status0: Status0.EQUIPMENT_CHECK };
}

/** The result: three status registers, and the ID of the sector that would have come next. */
export function resultOf(transfer: Transfer, problem: Problem | undefined): number[] {
  const { select, cylinder, head, sector, sizeCode } = transfer;
  const { status0 = 0, status1 = 0, status2 = 0 } = problem ?? {};
  const ending = (problem ? Status0.ABNORMAL : 0) | select & (Select.DRIVE | Select.HEAD);
  return [status0 | ending, status1, status2, cylinder, head, sector, sizeCode];
}

function changesHead({ opcode, head }: Transfer): boolean {
  return (opcode & Opcode.MULTI_TRACK) !== 0 && head === 0;
}
