/** An ATA channel's registers, bits and commands, by the names that the ATA standard gives them. */

/** The command block, as offsets from its first port. Two registers are others when written. */
export enum Register {
  DATA,
  ERROR,
  SECTOR_COUNT,
  LBA_LOW,
  LBA_MID,
  LBA_HIGH,
  DEVICE,
  STATUS,
}

export const FEATURES = Register.ERROR;
export const COMMAND = Register.STATUS;

export enum Status {
  ERROR = 0x01,
  SENSE_DATA = 0x02,
  DATA_REQUEST = 0x08,
  SEEK_COMPLETE = 0x10,
  DEVICE_FAULT = 0x20,
  READY = 0x40,
  BUSY = 0x80,
}

export enum ErrorBit {
  /** After a reset the register holds the self-test's result, and this one means that it passed. */
  DIAGNOSTIC_PASSED = 0x01,
  ABORTED = 0x04,
  ID_NOT_FOUND = 0x10,
  /** The same bit has one meaning after a read, and another after a write or GET MEDIA STATUS. */
  UNCORRECTABLE = 0x40,
  WRITE_PROTECTED = 0x40,
  INTERFACE_CRC = 0x80,
}

export enum Device {
  HEAD = 0x0f,
  SLAVE = 0x10,
  LBA = 0x40,
  ALWAYS_SET = 0xa0,
}

export enum Control {
  NO_INTERRUPT = 0x02,
  RESET = 0x04,
  HIGH_ORDER_BYTE = 0x80,
}

export enum Command {
  REQUEST_SENSE_DATA_EXT = 0x0b,
  READ_SECTORS = 0x20,
  READ_SECTORS_EXT = 0x24,
  READ_DMA_EXT = 0x25,
  WRITE_SECTORS = 0x30,
  WRITE_SECTORS_EXT = 0x34,
  WRITE_DMA_EXT = 0x35,
  READ_DMA = 0xc8,
  WRITE_DMA = 0xca,
  GET_MEDIA_STATUS = 0xda,
  FLUSH_CACHE = 0xe7,
  FLUSH_CACHE_EXT = 0xea,
  IDENTIFY_DEVICE = 0xec,
}

/** How a command moves sectors. An extended one has a 48-bit address and a 16-bit count. */
export interface Transfer {
  writes: boolean;
  byDma: boolean;
  extended: boolean;
}

export const TRANSFERS: Partial<Record<number, Transfer>> = {
  [Command.READ_SECTORS]: { writes: false, byDma: false, extended: false },
  [Command.READ_SECTORS_EXT]: { writes: false, byDma: false, extended: true },
  [Command.READ_DMA]: { writes: false, byDma: true, extended: false },
  [Command.READ_DMA_EXT]: { writes: false, byDma: true, extended: true },
  [Command.WRITE_SECTORS]: { writes: true, byDma: false, extended: false },
  [Command.WRITE_SECTORS_EXT]: { writes: true, byDma: false, extended: true },
  [Command.WRITE_DMA]: { writes: true, byDma: true, extended: false },
  [Command.WRITE_DMA_EXT]: { writes: true, byDma: true, extended: true },
};

/** What a thinly provisioned disk reports when it is full: DATA PROTECT, SPACE ALLOCATION FAILED. */
export const SENSE_OUT_OF_SPACE = 0x07_27_07;

/** The geometry by which a drive takes cylinder, head and sector addresses. */
export const HEADS = 16;
export const SECTORS_PER_TRACK = 63;
