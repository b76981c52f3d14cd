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
  ERR = 0x01,
  SENSE_DATA = 0x02,
  /** Data request: the drive has data to give, or room to take it. */
  DRQ = 0x08,
  /** Seek complete, device fault, device ready and busy. */
  DSC = 0x10,
  DF = 0x20,
  DRDY = 0x40,
  BSY = 0x80,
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
}

export const DEVICE_ALWAYS_SET = 0xa0;

export enum Control {
  NO_INTERRUPT = 0x02,
  /** Software reset. */
  SRST = 0x04,
  HIGH_ORDER_BYTE = 0x80,
}

export enum Command {
  REQUEST_SENSE_DATA_EXT = 0x0b,
  RECALIBRATE = 0x10,
  READ_SECTORS = 0x20,
  READ_SECTORS_EXT = 0x24,
  READ_DMA_EXT = 0x25,
  READ_NATIVE_MAX_ADDRESS_EXT = 0x27,
  READ_MULTIPLE_EXT = 0x29,
  WRITE_SECTORS = 0x30,
  WRITE_SECTORS_EXT = 0x34,
  WRITE_DMA_EXT = 0x35,
  WRITE_MULTIPLE_EXT = 0x39,
  READ_VERIFY_SECTORS = 0x40,
  READ_VERIFY_SECTORS_EXT = 0x42,
  SEEK = 0x70,
  EXECUTE_DEVICE_DIAGNOSTIC = 0x90,
  INITIALIZE_DEVICE_PARAMETERS = 0x91,
  READ_MULTIPLE = 0xc4,
  WRITE_MULTIPLE = 0xc5,
  SET_MULTIPLE_MODE = 0xc6,
  READ_DMA = 0xc8,
  WRITE_DMA = 0xca,
  GET_MEDIA_STATUS = 0xda,
  STANDBY_IMMEDIATE = 0xe0,
  IDLE_IMMEDIATE = 0xe1,
  STANDBY = 0xe2,
  IDLE = 0xe3,
  CHECK_POWER_MODE = 0xe5,
  SLEEP = 0xe6,
  FLUSH_CACHE = 0xe7,
  FLUSH_CACHE_EXT = 0xea,
  IDENTIFY_DEVICE = 0xec,
  SET_FEATURES = 0xef,
  READ_NATIVE_MAX_ADDRESS = 0xf8,
}

/** The codes of the first standards: those "without retries", WRITE VERIFY, and the power commands. */
export const OLD_CODES: Partial<Record<number, Command>> = {
  0x21: Command.READ_SECTORS,
  0x31: Command.WRITE_SECTORS,
  0x3c: Command.WRITE_SECTORS,
  0x41: Command.READ_VERIFY_SECTORS,
  0x94: Command.STANDBY_IMMEDIATE,
  0x95: Command.IDLE_IMMEDIATE,
  0x96: Command.STANDBY,
  0x97: Command.IDLE,
  0x98: Command.CHECK_POWER_MODE,
  0x99: Command.SLEEP,
  0xc9: Command.READ_DMA,
  0xcb: Command.WRITE_DMA,
};

/** How a command moves sectors. An extended one has a 48-bit address and a 16-bit count. */
export interface Transfer {
  writes: boolean;
  /** Through the data register, a sector or a block for each interrupt; by DMA; or to nowhere. */
  by: "sector" | "block" | "dma" | "verify";
  extended: boolean;
}

export const TRANSFERS: Partial<Record<number, Transfer>> = {
  [Command.READ_SECTORS]: { writes: false, by: "sector", extended: false },
  [Command.READ_SECTORS_EXT]: { writes: false, by: "sector", extended: true },
  [Command.READ_MULTIPLE]: { writes: false, by: "block", extended: false },
  [Command.READ_MULTIPLE_EXT]: { writes: false, by: "block", extended: true },
  [Command.READ_DMA]: { writes: false, by: "dma", extended: false },
  [Command.READ_DMA_EXT]: { writes: false, by: "dma", extended: true },
  [Command.READ_VERIFY_SECTORS]: { writes: false, by: "verify", extended: false },
  [Command.READ_VERIFY_SECTORS_EXT]: { writes: false, by: "verify", extended: true },
  [Command.WRITE_SECTORS]: { writes: true, by: "sector", extended: false },
  [Command.WRITE_SECTORS_EXT]: { writes: true, by: "sector", extended: true },
  [Command.WRITE_MULTIPLE]: { writes: true, by: "block", extended: false },
  [Command.WRITE_MULTIPLE_EXT]: { writes: true, by: "block", extended: true },
  [Command.WRITE_DMA]: { writes: true, by: "dma", extended: false },
  [Command.WRITE_DMA_EXT]: { writes: true, by: "dma", extended: true },
};

/** The most sectors in a block of READ MULTIPLE or WRITE MULTIPLE. */
export const LARGEST_BLOCK = 16;
/** The last sector that a 28-bit address can name. */
export const MAX_SECTOR_28 = 2 ** 28 - 1;

/** What a thinly provisioned disk reports when it is full: DATA PROTECT, SPACE ALLOCATION FAILED. */
export const SENSE_OUT_OF_SPACE = 0x07_27_07;

/** The geometry by which a drive takes cylinder, head and sector addresses, until it is told. */
export const HEADS = 16;
export const SECTORS_PER_TRACK = 63;
