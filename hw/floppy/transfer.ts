/**
 * The commands that work on a track: which sectors they name, and the seven bytes of its result.
 *
 * A transfer starts at the sector that the command names and runs until the DMA controller's count
 * ends. It cannot leave its cylinder, and only a multi-track one goes on from head 0 to head 1.
 */
import { layout, type RecordOf, u8 } from "../../kernel/abi/data/layout.ts";
import { Trouble } from "../drive_bay.ts";
import type { FloppyDrive } from "./drive.ts";
import type { FloppyFormat } from "./formats.ts";
import {
  Command,
  COMMAND_SIZES,
  Opcode,
  Select,
  SIZE_CODE,
  Status0,
  Status1,
  Status2,
  TRANSFER_SIZE,
} from "./registers.ts";

/** The bytes of the command. The eighth, a gap length, is unused. */
export const Transfer = layout(TRANSFER_SIZE, {
  opcode: u8(0),
  select: u8(1),
  cylinder: u8(2),
  head: u8(3),
  sector: u8(4),
  sizeCode: u8(5),
  endOfTrack: u8(6),
  /** The sectors that VERIFY has left, or the step of a scan. */
  extra: u8(8),
});
export type Transfer = RecordOf<typeof Transfer>;

export const RESULT_SIZE = 7;

/** How a command ended, as bits of the status registers. Any in the first two make it abnormal. */
export interface Ending {
  status0?: number;
  status1?: number;
  status2?: number;
}

export function needsTrack(code: Command): boolean {
  return COMMAND_SIZES[code] === TRANSFER_SIZE || code === Command.READ_ID ||
    code === Command.FORMAT_TRACK;
}

/** Whether the command gives sectors to the processor. */
export function isRead(code: Command): boolean {
  return code === Command.READ_DATA || code === Command.READ_TRACK ||
    code === Command.READ_DELETED_DATA;
}

export function isWrite(code: Command): boolean {
  return code === Command.WRITE_DATA || code === Command.FORMAT_TRACK;
}

/** The head that a command selects. */
export function headOf({ select }: { select: number }): number {
  return select & Select.HEAD ? 1 : 0;
}

/** What keeps a command from working on the track under the head, if anything. */
export function refusal(transfer: Transfer, drive: FloppyDrive, rate: number): Ending | undefined {
  const { opcode, cylinder, head, sector, sizeCode } = transfer;
  const code = opcode & Opcode.COMMAND;
  const format = drive.format!;
  const isReadable = format.rates.includes(rate) && opcode & Opcode.MFM &&
    drive.cylinder < format.cylinders && headOf(transfer) < format.heads;
  if (!isReadable) return { status1: Status1.MISSING_ADDRESS_MARK };
  // An image has no room for the mark of a deleted sector.
  if (isWrite(code) && drive.disk!.writeProtected || code === Command.WRITE_DELETED_DATA) {
    return { status1: Status1.NOT_WRITABLE };
  }
  if (code === Command.FORMAT_TRACK) return undefined;
  if (cylinder !== drive.cylinder) {
    return { status1: Status1.NO_DATA, status2: Status2.WRONG_CYLINDER };
  }
  const isOnTrack = head === headOf(transfer) && sizeCode === SIZE_CODE &&
    sector >= 1 && sector <= format.sectorsPerTrack;
  if (!isOnTrack) return { status1: Status1.NO_DATA };
  if (code === Command.READ_DELETED_DATA && opcode & Opcode.SKIP) {
    return { status1: Status1.END_OF_CYLINDER, status2: Status2.CONTROL_MARK };
  }
}

/** The place of a sector on the disk. */
export function blockOf(
  { cylinder, head, sector }: Pick<Transfer, "cylinder" | "head" | "sector">,
  { heads, sectorsPerTrack }: FloppyFormat,
): number {
  return (cylinder * heads + head) * sectorsPerTrack + sector - 1;
}

/** How many sectors the transfer can reach that follow one another on the disk. */
export function reach(transfer: Transfer, { heads, sectorsPerTrack }: FloppyFormat): number {
  const { opcode, sector, endOfTrack } = transfer;
  if ((opcode & Opcode.COMMAND) === Command.READ_DELETED_DATA) return 1;
  const last = endOfTrack < sector ? sectorsPerTrack : Math.min(endOfTrack, sectorsPerTrack);
  const takesNextTrack = endOfTrack === sectorsPerTrack && heads > 1 && changesHead(transfer);
  return last - sector + 1 + (takesNextTrack ? sectorsPerTrack : 0);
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
export function problemOf(trouble: Trouble, writing: boolean): Ending | undefined {
  if (trouble === Trouble.NONE) return undefined;
  if (!writing) return { status1: Status1.DATA_ERROR, status2: Status2.DATA_ERROR_IN_DATA };
  // A write checks no data, only the ID before it.
  const isInId = trouble === Trouble.BAD_SECTOR || trouble === Trouble.NOISE;
  return isInId ? { status1: Status1.DATA_ERROR } : { status0: Status0.EQUIPMENT_CHECK };
}

/** The result: three status registers, and the ID of the sector that would have come next. */
export function resultOf(transfer: Transfer, ending: Ending = {}): number[] {
  const { select, cylinder, head, sector, sizeCode } = transfer;
  const { status0 = 0, status1 = 0, status2 = 0 } = ending;
  const code = (status0 | status1 ? Status0.ABNORMAL : 0) | select & (Select.DRIVE | Select.HEAD);
  return [status0 | code, status1, status2, cylinder, head, sector, sizeCode];
}

function changesHead({ opcode, head }: Transfer): boolean {
  return (opcode & Opcode.MULTI_TRACK) !== 0 && head === 0;
}
