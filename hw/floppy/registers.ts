/** The Intel 82077AA's registers, bits and commands, and the shape of a 1.44 MB disk. */

export const CYLINDERS = 80;
export const HEADS = 2;
export const SECTORS_PER_TRACK = 18;
export const FLOPPY_SECTORS = CYLINDERS * HEADS * SECTORS_PER_TRACK;
/** A sector of 128 << 2 bytes. */
export const SIZE_CODE = 2;

/** The ports in PC/AT mode. Two are other registers when written. */
export enum Port {
  DIGITAL_OUTPUT = 0x3f2,
  MAIN_STATUS = 0x3f4,
  FIFO = 0x3f5,
  DIGITAL_INPUT = 0x3f7,
}

export const DATA_RATE_SELECT = Port.MAIN_STATUS;
export const CONFIGURATION_CONTROL = Port.DIGITAL_INPUT;

export enum Output {
  DRIVE = 0x03,
  NOT_RESET = 0x04,
  /** Connects the interrupt and DMA lines to the bus. */
  GATE = 0x08,
  /** The other drives' motors are the bits above this one. */
  MOTOR_0 = 0x10,
}

export enum MainStatus {
  COMMAND_BUSY = 0x10,
  TO_PROCESSOR = 0x40,
  REQUEST_FOR_MASTER = 0x80,
}

export enum Rate {
  /** The one at which a 1.44 MB disk is written. */
  KBPS_500 = 0x00,
  KBPS_300 = 0x01,
  KBPS_250 = 0x02,
  KBPS_1000 = 0x03,
  BITS = 0x03,
  SOFTWARE_RESET = 0x80,
}

export const DISK_CHANGED = 0x80;

export enum Command {
  SPECIFY = 0x03,
  SENSE_DRIVE_STATUS = 0x04,
  WRITE_DATA = 0x05,
  READ_DATA = 0x06,
  RECALIBRATE = 0x07,
  SENSE_INTERRUPT = 0x08,
  READ_ID = 0x0a,
  SEEK = 0x0f,
  VERSION = 0x10,
  CONFIGURE = 0x13,
}

/** A command's first byte. */
export enum Opcode {
  COMMAND = 0x1f,
  MFM = 0x40,
  MULTI_TRACK = 0x80,
}

/** How many bytes each command has, its first included. Any other command is invalid. */
export const COMMAND_SIZES: Partial<Record<number, number>> = {
  [Command.SPECIFY]: 3,
  [Command.SENSE_DRIVE_STATUS]: 2,
  [Command.WRITE_DATA]: 9,
  [Command.READ_DATA]: 9,
  [Command.RECALIBRATE]: 2,
  [Command.SENSE_INTERRUPT]: 1,
  [Command.READ_ID]: 2,
  [Command.SEEK]: 3,
  [Command.VERSION]: 1,
  [Command.CONFIGURE]: 4,
};

/** The second byte of most commands, and the low bits of status registers 0 and 3. */
export enum Select {
  DRIVE = 0x03,
  HEAD = 0x04,
}

export enum Status0 {
  EQUIPMENT_CHECK = 0x10,
  SEEK_END = 0x20,
  ABNORMAL = 0x40,
  INVALID = 0x80,
  POLLED = 0xc0,
}

export enum Status1 {
  MISSING_ADDRESS_MARK = 0x01,
  NOT_WRITABLE = 0x02,
  NO_DATA = 0x04,
  OVERRUN = 0x10,
  DATA_ERROR = 0x20,
  END_OF_CYLINDER = 0x80,
}

export enum Status2 {
  WRONG_CYLINDER = 0x10,
  DATA_ERROR_IN_DATA = 0x20,
}

export enum Status3 {
  TRACK_0 = 0x10,
  ALWAYS_SET = 0x28,
  WRITE_PROTECTED = 0x40,
}

/** In the last byte of SPECIFY, and the third of CONFIGURE. */
export const NON_DMA = 0x01;
export const IMPLIED_SEEK = 0x40;
/** What an 82077 answers to VERSION. */
export const ENHANCED_CONTROLLER = 0x90;
