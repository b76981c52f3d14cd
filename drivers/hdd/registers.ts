/** What the hard-disk driver uses of the ATA standard and of the PCI IDE bus master's. */
import { layout, raw, u16, u32, u64 } from "../../kernel/abi/data/layout.ts";

/** Where a channel is. `busMaster` counts from the base that the BIOS chose. */
export interface ChannelPorts {
  command: number;
  control: number;
  busMaster: number;
  irq: number;
}

export const CHANNELS: ChannelPorts[] = [
  { command: 0x1f0, control: 0x3f6, busMaster: 0, irq: 14 },
  { command: 0x170, control: 0x376, busMaster: 8, irq: 15 },
];

/** Offsets from a channel's `command` port. Its `control` port reads as the status too. */
export enum Register {
  DATA = 0,
  ERROR = 1,
  SECTOR_COUNT = 2,
  LBA_LOW = 3,
  LBA_MID = 4,
  LBA_HIGH = 5,
  DEVICE = 6,
  STATUS = 7,
  COMMAND = 7,
}

export enum Status {
  ERROR = 1 << 0,
  SENSE_DATA = 1 << 1,
  DATA_REQUEST = 1 << 3,
  DEVICE_FAULT = 1 << 5,
  BUSY = 1 << 7,
  /** What a port with nothing behind it reads as. */
  FLOATING = 0xff,
}

export enum ErrorBit {
  ABORTED = 1 << 2,
  ID_NOT_FOUND = 1 << 4,
  /** After a read. After anything else the same bit is `WRITE_PROTECTED`. */
  UNCORRECTABLE = 1 << 6,
  WRITE_PROTECTED = 1 << 6,
  INTERFACE_CRC = 1 << 7,
}

export enum Device {
  SLAVE = 1 << 4,
  LBA = 0xe0,
}

export enum Control {
  NO_INTERRUPT = 1 << 1,
  RESET = 1 << 2,
}

export enum Command {
  REQUEST_SENSE_DATA_EXT = 0x0b,
  READ_DMA = 0xc8,
  READ_DMA_EXT = 0x25,
  WRITE_DMA = 0xca,
  WRITE_DMA_EXT = 0x35,
  FLUSH_CACHE = 0xe7,
  GET_MEDIA_STATUS = 0xda,
  IDENTIFY_DEVICE = 0xec,
}

/** The sense key DATA PROTECT, with the code and qualifier of SPACE ALLOCATION FAILED. */
export const OUT_OF_SPACE = 0x072707;

/** A 28-bit command stays below this sector, and moves at most so many. */
export const LBA28_SECTORS = 2 ** 28 - 1;
export const LBA28_COUNT = 256;

/** The answer to IDENTIFY DEVICE. The standard counts in words, which are half these offsets. */
export const Identity = layout(512, {
  model: raw(54, 40),
  capabilities: u16(98),
  sectors28: u32(120),
  commandSets: u16(166),
  sectors48: u64(200),
});
export const CAN_DMA_AND_LBA = 0x0300;
export const CAN_LBA48 = 1 << 10;

/** Offsets from a channel's `busMaster` port. */
export enum BusMaster {
  COMMAND = 0,
  STATUS = 2,
  TABLE = 4,
}

export enum BusMasterCommand {
  STOP = 0,
  START = 1 << 0,
  TO_MEMORY = 1 << 3,
}

/** Writing a one clears either bit. */
export enum BusMasterStatus {
  ERROR = 1 << 1,
  INTERRUPT = 1 << 2,
}

/** One entry of the bus master's table. A region may not cross a multiple of `REGION_LIMIT`. */
export const Region = layout(8, { address: u32(0), size: u16(4), flags: u16(6) });
export const REGION_LIMIT = 64 * 1024;
export const LAST_REGION = 0x8000;
