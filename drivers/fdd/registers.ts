/** What the floppy driver uses of the Intel 82077AA's data sheet. */

export const IRQ = 6;

export enum Register {
  DIGITAL_OUTPUT = 0x3f2,
  MAIN_STATUS = 0x3f4,
  FIFO = 0x3f5,
  DIGITAL_INPUT = 0x3f7,
  CONFIGURATION_CONTROL = 0x3f7,
}

/** The two lowest bits of the digital output register select a drive. */
export enum Output {
  RESET = 0,
  RUN = 1 << 2,
  INTERRUPT_AND_DMA = 1 << 3,
  FIRST_MOTOR = 1 << 4,
}

export enum Status {
  TO_PROCESSOR = 1 << 6,
  REQUEST_FOR_MASTER = 1 << 7,
}

export const DISK_CHANGE = 1 << 7;
export const RATE_500_KBPS = 0;

export enum Command {
  SPECIFY = 0x03,
  SENSE_DRIVE_STATUS = 0x04,
  RECALIBRATE = 0x07,
  SENSE_INTERRUPT = 0x08,
  SEEK = 0x0f,
  /** Both are multi-track, in MFM. */
  WRITE_DATA = 0xc5,
  READ_DATA = 0xc6,
}

/** SPECIFY's bytes: a step every 3 ms, heads unloaded after 240 ms and loaded in 2 ms, DMA on. */
export const TIMINGS = [0xdf, 0x02];
/** Where the head goes in the byte that selects a drive. */
export const HEAD_SHIFT = 2;
/** After a reset the controller has news of every drive that it could have. */
export const POLLED_DRIVES = 4;

export enum Status0 {
  EQUIPMENT_CHECK = 1 << 4,
  SEEK_END = 1 << 5,
  /** Both are clear after a command that ended normally. */
  INTERRUPT_CODE = 3 << 6,
}

/** The bits of status register 1, in words. */
export const STATUS1_CAUSES: [bit: number, cause: string][] = [
  [1 << 0, "missing address mark"],
  [1 << 1, "the disk is write-protected"],
  [1 << 2, "sector not found"],
  [1 << 4, "DMA overrun"],
  [1 << 5, "CRC error"],
  [1 << 7, "end of cylinder"],
];

export enum Status3 {
  WRITE_PROTECTED = 1 << 6,
}

/** A 3½-inch 1.44 MB disk. */
export enum Geometry {
  CYLINDERS = 80,
  SECTORS_PER_TRACK = 18,
  SECTORS_PER_CYLINDER = 2 * SECTORS_PER_TRACK,
}

/** The last four bytes of a read or write: 512-byte sectors, the last one, the gap, and no size. */
export const TRACK_FORMAT = [2, Geometry.SECTORS_PER_TRACK, 0x1b, 0xff];
