/**
 * All that a driver can touch: I/O ports, DMA memory and interrupts.
 *
 * Our bus gives these over the emulated chips, and the tests give them over QEMU's. A driver cannot
 * tell which it has. Any of these calls throws once the driver has been replaced.
 */

/** The processor's port instructions. */
export interface Ports {
  inb(port: number): number;
  inw(port: number): number;
  inl(port: number): number;
  outb(port: number, value: number): void;
  outw(port: number, value: number): void;
  outl(port: number, value: number): void;
}

/** Memory that devices can reach. */
export interface Dma {
  /** A buffer below 16 MiB that starts at a multiple of `alignment`. A name always gives the same. */
  allocate(name: string, size: number, alignment: number): Uint8Array;
  /** The physical address of some bytes, or `undefined` if no device can reach them. */
  addressOf(bytes: Uint8Array): number | undefined;
  /** Memory that belongs to a device, such as the text screen at 0xB8000. */
  map(address: number, size: number): Uint8Array;
  /** Call this before a device reads what the driver has written. */
  toDevice(bytes: Uint8Array): void;
  /** Call this before the driver reads what a device has written. */
  fromDevice(bytes: Uint8Array): void;
}

/** The interrupt lines. All are off until a driver enables its own. */
export interface Interrupts {
  /** Routes a line to this driver and unmasks it. */
  enable(irq: number): void;
  /** Takes an interrupt that has come, or sleeps until one does. False if none came in time. */
  wait(irq: number, timeoutMs: number): boolean;
}

/** What a driver is given. */
export interface Hardware {
  readonly io: Ports;
  readonly dma: Dma;
  readonly interrupts: Interrupts;
  /** Memory that outlives the driver. It starts as zeros, and a successor finds it as it was left. */
  keep(name: string, size: number): Uint8Array;
  /** Adds a line to the kernel's log. */
  log(line: string): void;
}
