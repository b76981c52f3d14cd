/**
 * One ATA channel, and the commands that the driver gives its two drives.
 *
 * Probing polls, because it runs before interrupts are on. Everything after it sleeps for the
 * channel's interrupt, and data moves by bus-master DMA.
 */
import { Errno } from "../../kernel/abi/errno.ts";
import type { Hardware } from "../../kernel/abi/hardware.ts";
import { setU16 } from "../../kernel/abi/data/layout.ts";
import { MAX_TRANSFER } from "../../kernel/abi/limits.ts";
import { awaitInterrupt, type Failure, ioFailure, pollUntil, SECTOR_SIZE } from "../lib/disk.ts";
import {
  BusMaster,
  BusMasterCommand,
  BusMasterStatus,
  type ChannelPorts,
  Command,
  Control,
  Device,
  ErrorBit,
  LAST_REGION,
  LBA28_COUNT,
  LBA28_SECTORS,
  OUT_OF_SPACE,
  Region,
  REGION_LIMIT,
  Register,
  Status,
} from "./registers.ts";

/** Room for the regions of the largest transfer, wherever it starts, and a power of two. */
const TABLE_SIZE = 2 * (MAX_TRANSFER / REGION_LIMIT) * Region.size;
/** What the three address registers take at a time. */
const LOW_SECTORS = 2 ** 24;
const BYTE_BITS = 8;
/** A read of the status takes 100 ns at least. A drive needs 400 ns to answer, and 5 µs to reset. */
const ANSWER_READS = 4;
const RESET_READS = 50;

/** The driver's end of one cable. */
export class Channel {
  readonly #hardware: Hardware;
  readonly #ports: ChannelPorts;
  readonly #busMaster: number;
  readonly #table: Uint8Array;
  #control: number = Control.NO_INTERRUPT;
  #slave = false;

  constructor(hardware: Hardware, ports: ChannelPorts, busMasterBase: number) {
    this.#hardware = hardware;
    this.#ports = ports;
    this.#busMaster = busMasterBase + ports.busMaster;
    this.#table = hardware.dma.allocate(`hdd regions ${ports.irq}`, TABLE_SIZE, TABLE_SIZE);
  }

  /** Once this returns, no earlier command is still moving data, not even a dead driver's. */
  reset(): void {
    const { io } = this.#hardware;
    io.outb(this.#busMaster + BusMaster.COMMAND, BusMasterCommand.STOP);
    io.outb(this.#ports.control, this.#control | Control.RESET);
    this.#pause(RESET_READS);
    io.outb(this.#ports.control, this.#control);
    this.#slave = false;
    this.#poll();
  }

  /** A drive's description of itself, or nothing if no hard disk is there. */
  identify(slave: boolean): Uint8Array | undefined {
    const status = this.#runPolled(slave, Command.IDENTIFY_DEVICE);
    if (status & Status.ERROR || !(status & Status.DATA_REQUEST)) return undefined;
    const identity = new Uint8Array(SECTOR_SIZE);
    for (let at = 0; at < SECTOR_SIZE; at += 2) {
      setU16(identity, at, this.#hardware.io.inw(this.#ports.command + Register.DATA));
    }
    return identity;
  }

  /** A drive that does not know the command aborts it, and so counts as writable. */
  isWriteProtected(slave: boolean): boolean {
    const status = this.#runPolled(slave, Command.GET_MEDIA_STATUS);
    return Boolean(status & Status.ERROR && this.#in(Register.ERROR) & ErrorBit.WRITE_PROTECTED);
  }

  enableInterrupts(): void {
    this.#control = 0;
    this.#hardware.io.outb(this.#ports.control, this.#control);
    this.#hardware.interrupts.enable(this.#ports.irq);
  }

  /** Moves sectors to or from memory that DMA can reach, at an even address. */
  transfer(
    slave: boolean,
    sector: number,
    memory: Uint8Array,
    writing: boolean,
  ): Failure | undefined {
    const { io, dma } = this.#hardware;
    const direction = writing ? 0 : BusMasterCommand.TO_MEMORY;
    this.#describe(dma.addressOf(memory)!, memory.length);
    if (writing) dma.toDevice(memory);
    io.outl(this.#busMaster + BusMaster.TABLE, dma.addressOf(this.#table)!);
    io.outb(this.#busMaster + BusMaster.STATUS, BusMasterStatus.ERROR | BusMasterStatus.INTERRUPT);
    if (this.#address(slave, sector, memory.length / SECTOR_SIZE) === "extended") {
      this.#out(Register.COMMAND, writing ? Command.WRITE_DMA_EXT : Command.READ_DMA_EXT);
    } else {
      this.#out(Register.COMMAND, writing ? Command.WRITE_DMA : Command.READ_DMA);
    }
    io.outb(this.#busMaster + BusMaster.COMMAND, direction | BusMasterCommand.START);
    const lateness = this.#awaitEnd();
    io.outb(this.#busMaster + BusMaster.COMMAND, BusMasterCommand.STOP);
    if (io.inb(this.#busMaster + BusMaster.STATUS) & BusMasterStatus.ERROR) {
      return ioFailure("the bus master cannot reach the memory");
    }
    const failure = lateness ?? this.#failure(slave, !writing);
    if (!writing && !failure) dma.fromDevice(memory);
    return failure;
  }

  flushCache(slave: boolean): Failure | undefined {
    this.#select(slave);
    this.#out(Register.COMMAND, Command.FLUSH_CACHE);
    return this.#awaitEnd() ?? this.#failure(slave, false);
  }

  /** Fills the bus master's table with some memory, cut at each 64 KiB boundary. */
  #describe(start: number, size: number): void {
    for (let address = start, at = 0; address < start + size; at += Region.size) {
      const end = Math.min(start + size, address - address % REGION_LIMIT + REGION_LIMIT);
      const region = Region.at(this.#table, at);
      region.address = address;
      region.size = (end - address) % REGION_LIMIT;
      region.flags = end === start + size ? LAST_REGION : 0;
      address = end;
    }
    this.#hardware.dma.toDevice(this.#table);
  }

  /** Names some sectors. The 48-bit form writes each register twice, so it is used only at need. */
  #address(slave: boolean, sector: number, count: number): "short" | "extended" {
    const high = Math.floor(sector / LOW_SECTORS);
    const isShort = count <= LBA28_COUNT && sector + count <= LBA28_SECTORS;
    this.#select(slave, isShort ? high : 0);
    if (!isShort) this.#push(count >> BYTE_BITS, high);
    this.#push(count, sector % LOW_SECTORS);
    return isShort ? "short" : "extended";
  }

  #push(count: number, address: number): void {
    this.#out(Register.SECTOR_COUNT, count);
    this.#out(Register.LBA_LOW, address);
    this.#out(Register.LBA_MID, address >> BYTE_BITS);
    this.#out(Register.LBA_HIGH, address >> 2 * BYTE_BITS);
  }

  #awaitEnd(): Failure | undefined {
    return awaitInterrupt(this.#hardware.interrupts, this.#ports.irq, this.#isWorking);
  }

  readonly #isWorking = (): boolean =>
    (this.#hardware.io.inb(this.#ports.control) & (Status.BUSY | Status.DATA_REQUEST)) !== 0;

  /** Why the command that has ended failed, if it did. Reading the status clears its interrupt. */
  #failure(slave: boolean, reading: boolean): Failure | undefined {
    const status = this.#in(Register.STATUS);
    if (status & Status.DEVICE_FAULT) return ioFailure("device fault");
    if (!(status & Status.ERROR)) return undefined;
    const error = this.#in(Register.ERROR);
    if (status & Status.SENSE_DATA && this.#sense(slave) === OUT_OF_SPACE) {
      return { errno: Errno.ENOSPC, cause: "the host has no space left for the image" };
    }
    if (error & ErrorBit.INTERFACE_CRC) return ioFailure("CRC error on the cable");
    if (error & ErrorBit.ID_NOT_FOUND) return ioFailure("sector not found");
    if (reading && error & ErrorBit.UNCORRECTABLE) return ioFailure("uncorrectable data error");
    return ioFailure(`aborted with error 0x${error.toString(16)}`);
  }

  #sense(slave: boolean): number {
    this.#runPolled(slave, Command.REQUEST_SENSE_DATA_EXT);
    const bytes = [Register.LBA_HIGH, Register.LBA_MID, Register.LBA_LOW];
    return bytes.reduce((sense, register) => sense << BYTE_BITS | this.#in(register), 0);
  }

  #runPolled(slave: boolean, command: Command): number {
    this.#select(slave);
    this.#out(Register.COMMAND, command);
    return this.#poll();
  }

  /** The status, once the drive is not busy. */
  #poll(): number {
    let status = 0;
    this.#pause(ANSWER_READS);
    pollUntil(this.#hardware.interrupts, this.#ports.irq, () => {
      status = this.#in(Register.STATUS);
      return status === Status.FLOATING || !(status & Status.BUSY);
    });
    return status;
  }

  #select(slave: boolean, highBits = 0): void {
    this.#out(Register.DEVICE, Device.LBA | (slave ? Device.SLAVE : 0) | highBits);
    if (slave !== this.#slave) this.#pause(ANSWER_READS);
    this.#slave = slave;
  }

  /** Lets time pass. The status at this port can be read without clearing an interrupt. */
  #pause(reads: number): void {
    for (; reads > 0; reads--) this.#hardware.io.inb(this.#ports.control);
  }

  #in(register: Register): number {
    return this.#hardware.io.inb(this.#ports.command + register);
  }

  #out(register: Register, value: number): void {
    this.#hardware.io.outb(this.#ports.command + register, value);
  }
}
