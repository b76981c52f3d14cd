/** The Intel 82077AA's registers, bits and commands. */

export const IRQ = 6;
export const DMA_CHANNEL = 2;
/** A sector of 128 << 2 bytes. */
export const SIZE_CODE = 2;

/** The ports in PC/AT mode. Two are other registers when written. */
export enum Port {
  DIGITAL_OUTPUT = 0x3f2,
  TAPE_DRIVE = 0x3f3,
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
  MOTOR_0 = 0x10,
  MOTOR_1 = 0x20,
  MOTOR_2 = 0x40,
  MOTOR_3 = 0x80,
}

export enum MainStatus {
  /** One bit for each drive. Heads move at once, so only a strict board ever shows one. */
  SEEKING = 0x0f,
  COMMAND_BUSY = 0x10,
  /** The execution phase's bytes go through the FIFO. */
  NON_DMA = 0x20,
  /** The direction of the next byte, which is set if it is for the processor. */
  DIO = 0x40,
  /** Request for master: the FIFO is ready for that byte. */
  RQM = 0x80,
}

export enum Rate {
  KBPS_500 = 0x00,
  KBPS_300 = 0x01,
  KBPS_250 = 0x02,
  KBPS_1000 = 0x03,
  BITS = 0x03,
  SOFTWARE_RESET = 0x80,
}

export enum Input {
  DISK_CHANGED = 0x80,
}

export enum Command {
  READ_TRACK = 0x02,
  SPECIFY = 0x03,
  SENSE_DRIVE_STATUS = 0x04,
  WRITE_DATA = 0x05,
  READ_DATA = 0x06,
  RECALIBRATE = 0x07,
  SENSE_INTERRUPT = 0x08,
  WRITE_DELETED_DATA = 0x09,
  READ_ID = 0x0a,
  READ_DELETED_DATA = 0x0c,
  FORMAT_TRACK = 0x0d,
  DUMPREG = 0x0e,
  SEEK = 0x0f,
  VERSION = 0x10,
  SCAN_EQUAL = 0x11,
  PERPENDICULAR_MODE = 0x12,
  CONFIGURE = 0x13,
  LOCK = 0x14,
  VERIFY = 0x16,
  SCAN_LOW_OR_EQUAL = 0x19,
  SCAN_HIGH_OR_EQUAL = 0x1d,
}

/** A command's first byte. */
export enum Opcode {
  COMMAND = 0x1f,
  SKIP = 0x20,
  MFM = 0x40,
  MULTI_TRACK = 0x80,
  /** The same bits in SEEK, and in LOCK. */
  INWARDS = 0x40,
  RELATIVE = 0x80,
  LOCKS = 0x80,
}

/** The size of a command that names a sector. */
export const TRANSFER_SIZE = 9;

/** How many bytes each command has, its first included. Any other has just the one. */
export const COMMAND_SIZES: Partial<Record<number, number>> = {
  [Command.SENSE_DRIVE_STATUS]: 2,
  [Command.RECALIBRATE]: 2,
  [Command.READ_ID]: 2,
  [Command.PERPENDICULAR_MODE]: 2,
  [Command.SPECIFY]: 3,
  [Command.SEEK]: 3,
  [Command.CONFIGURE]: 4,
  [Command.FORMAT_TRACK]: 6,
  [Command.READ_TRACK]: TRANSFER_SIZE,
  [Command.WRITE_DATA]: TRANSFER_SIZE,
  [Command.READ_DATA]: TRANSFER_SIZE,
  [Command.WRITE_DELETED_DATA]: TRANSFER_SIZE,
  [Command.READ_DELETED_DATA]: TRANSFER_SIZE,
  [Command.VERIFY]: TRANSFER_SIZE,
  [Command.SCAN_EQUAL]: TRANSFER_SIZE,
  [Command.SCAN_LOW_OR_EQUAL]: TRANSFER_SIZE,
  [Command.SCAN_HIGH_OR_EQUAL]: TRANSFER_SIZE,
};

/** The second byte of most commands, and the low bits of status registers 0 and 3. */
export enum Select {
  DRIVE = 0x03,
  HEAD = 0x04,
  /** In VERIFY: the last byte counts the sectors. */
  ENABLE_COUNT = 0x80,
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
  SCAN_NOT_SATISFIED = 0x04,
  SCAN_HIT = 0x08,
  WRONG_CYLINDER = 0x10,
  DATA_ERROR_IN_DATA = 0x20,
  CONTROL_MARK = 0x40,
}

export enum Status3 {
  TRACK_0 = 0x10,
  ALWAYS_SET = 0x28,
  WRITE_PROTECTED = 0x40,
}

/** What LOCK answers when it has locked. */
export const IS_LOCKED = 0x10;
/** What an 82077 answers to VERSION. */
export const ENHANCED_CONTROLLER = 0x90;
