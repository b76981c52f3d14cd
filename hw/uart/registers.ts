/** The 16550's registers and their bits, by the names in its data sheet. */

/** Offsets from a port's base. */
export enum Register {
  DATA,
  INTERRUPT_ENABLE,
  /** Written, it is the FIFO control register. */
  INTERRUPT_IDENTITY,
  LINE_CONTROL,
  MODEM_CONTROL,
  LINE_STATUS,
  MODEM_STATUS,
  SCRATCH,
}

export enum Enable {
  RECEIVED = 0x01,
  TRANSMITTER_EMPTY = 0x02,
  LINE_STATUS = 0x04,
  MODEM_STATUS = 0x08,
}

export const ENABLE_BITS = 0x0f;

export enum Cause {
  MODEM_STATUS = 0x00,
  NONE = 0x01,
  TRANSMITTER_EMPTY = 0x02,
  RECEIVED = 0x04,
  LINE_STATUS = 0x06,
  TIMEOUT = 0x0c,
}

/** The interrupt identity register. */
export enum Identity {
  CAUSE = 0x0f,
  FIFOS_ON = 0xc0,
}

export enum FifoControl {
  ENABLE = 0x01,
  CLEAR_RECEIVER = 0x02,
  CLEAR_TRANSMITTER = 0x04,
  TRIGGER = 0xc0,
}

/** By the top two bits of the FIFO control register. */
export const TRIGGER_LEVELS: readonly number[] = [1, 4, 8, 14];
export const TRIGGER_SHIFT = 6;
export const FIFO_SIZE = 16;

export enum LineControl {
  WORD_LENGTH = 0x03,
  TWO_STOP_BITS = 0x04,
  PARITY = 0x38,
  BREAK = 0x40,
  /** Divisor latch access: puts the divisor in the place of the first two registers. */
  DLAB = 0x80,
}

export enum ModemControl {
  DTR = 0x01,
  RTS = 0x02,
  OUT1 = 0x04,
  /** On a PC, this connects the interrupt output to the IRQ line. */
  OUT2 = 0x08,
  LOOPBACK = 0x10,
}

export const MODEM_CONTROL_BITS = 0x1f;

export enum LineStatus {
  DATA_READY = 0x01,
  OVERRUN = 0x02,
  /** The transmitter's holding register or FIFO is empty, and so is the whole transmitter. */
  THRE = 0x20,
  TEMT = 0x40,
}

/** The modem's lines. Four bits lower is, for each, the bit that says that it has changed. */
export enum Modem {
  CTS = 0x10,
  DSR = 0x20,
  RING = 0x40,
  CARRIER = 0x80,
}

export const CHANGED_SHIFT = 4;

/** By the name of a register that has named bits. */
export const BITS: Partial<Record<string, object>> = {
  INTERRUPT_ENABLE: Enable,
  INTERRUPT_IDENTITY: Identity,
  LINE_CONTROL: LineControl,
  MODEM_CONTROL: ModemControl,
  LINE_STATUS: LineStatus,
  MODEM_STATUS: Modem,
};
