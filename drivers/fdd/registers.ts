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

export enum Rate {
  KBPS_500,
  KBPS_300,
  KBPS_250,
  KBPS_1000,
}

export enum Command {
  SPECIFY = 0x03,
  SENSE_DRIVE_STATUS = 0x04,
  RECALIBRATE = 0x07,
  SENSE_INTERRUPT = 0x08,
  SEEK = 0x0f,
  PERPENDICULAR_MODE = 0x12,
  /** Both are multi-track, in MFM. */
  WRITE_DATA = 0xc5,
  READ_DATA = 0xc6,
}

/** SPECIFY's bytes: a step every 3 ms, heads unloaded after 240 ms and loaded in 2 ms, DMA on. */
export const TIMINGS = [0xdf, 0x02];
/** PERPENDICULAR MODE's byte for the disks that are read at 1000 kbit/s, which are recorded so. */
export const PERPENDICULAR = 0x03;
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

/** The bit of status register 1 that says that a sector was found, and is damaged. */
export const CRC_ERROR = 1 << 5;

/** The bits of status register 1, in words. */
export const STATUS1_CAUSES: [bit: number, cause: string][] = [
  [1 << 0, "missing address mark"],
  [1 << 1, "the disk is write-protected"],
  [1 << 2, "sector not found"],
  [1 << 4, "DMA overrun"],
  [CRC_ERROR, "CRC error"],
  [1 << 7, "end of cylinder"],
];

export enum Status3 {
  WRITE_PROTECTED = 1 << 6,
}

/** In a read or write: the code for 512-byte sectors, the gap between them, and no other size. */
export const SIZE_CODE = 2;
export const GAP = 0x1b;
export const NO_SIZE = 0xff;
