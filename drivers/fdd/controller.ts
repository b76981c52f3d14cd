/**
 * The commands that the driver gives the 82077 floppy controller.
 *
 * The driver remembers where each drive's heads are, to save seeks. A reset makes it forget, and
 * the next command to that drive recalibrates first.
 */
import type { Hardware } from "../../kernel/abi/hardware.ts";
import { awaitInterrupt, type Failure, ioFailure, pollUntil, SECTOR_SIZE } from "../lib/disk.ts";
import { enableDma, prepareDma } from "./dma.ts";
import { type Format, FORMATS, sectorsOf, sectorsPerCylinder } from "./formats.ts";
import {
  Command,
  CRC_ERROR,
  DISK_CHANGE,
  GAP,
  HEAD_SHIFT,
  IRQ,
  NO_SIZE,
  Output,
  PERPENDICULAR,
  POLLED_DRIVES,
  Rate,
  Register,
  SIZE_CODE,
  Status,
  Status0,
  STATUS1_CAUSES,
  Status3,
  TIMINGS,
} from "./registers.ts";

const BUFFER_SIZE = Math.max(...FORMATS.map(sectorsPerCylinder)) * SECTOR_SIZE;
/** A buffer so aligned cannot cross the DMA's 64 KiB boundary. */
const BUFFER_ALIGNMENT = 64 * 1024;
/** The controller digests a byte within a few polls. Any longer wait is worth sleeping for. */
const QUICK_POLLS = 16;
/** Several times what the slowest drive takes to cross its disk. */
const SEEK_TIMEOUT_MS = 3000;
/** After this a probe polls for its result. */
const PROBE_WAIT_MS = 20;
const RUNNING = Output.RUN | Output.INTERRUPT_AND_DMA;

/** The driver's end of the controller. */
export class Controller {
  readonly #hardware: Hardware;
  /** ISA DMA reaches only the first 16 MiB, so all data passes through here. */
  readonly #buffer: Uint8Array;
  /** By drive. */
  readonly #cylinders = new Map<number, number>();
  #rate: Rate | undefined;

  constructor(hardware: Hardware) {
    this.#hardware = hardware;
    this.#buffer = hardware.dma.allocate("fdd cylinder", BUFFER_SIZE, BUFFER_ALIGNMENT);
  }

  /** Polls, so it needs no interrupt. Once it returns, no earlier command is still moving data. */
  reset(): void {
    const { io, interrupts } = this.#hardware;
    io.outb(Register.DIGITAL_OUTPUT, Output.RESET);
    io.outb(Register.DIGITAL_OUTPUT, RUNNING);
    for (let drive = 0; drive < POLLED_DRIVES; drive++) this.#ask(Command.SENSE_INTERRUPT);
    interrupts.wait(IRQ, 0);
    this.#send(Command.SPECIFY, ...TIMINGS);
    enableDma(io);
    this.#cylinders.clear();
    this.#rate = undefined;
  }

  /** The format of the disk in a drive, if there is one. */
  findDisk(drive: number): Format | undefined {
    this.#startMotor(drive);
    // A drive reports a change of disk until its heads step with one inside.
    const isEmpty = this.#seek(drive, 1) ||
      this.#hardware.io.inb(Register.DIGITAL_INPUT) & DISK_CHANGE;
    const found = isEmpty ? undefined : FORMATS.find((format) => this.#fits(drive, format));
    this.stopMotors();
    return found;
  }

  isWriteProtected(drive: number): boolean {
    const [status3 = 0] = this.#ask(Command.SENSE_DRIVE_STATUS, drive);
    return (status3 & Status3.WRITE_PROTECTED) !== 0;
  }

  /** Moves sectors that are all on one cylinder. */
  transfer(
    drive: number,
    format: Format,
    block: number,
    bytes: Uint8Array,
    writing: boolean,
  ): Failure | undefined {
    const { dma, interrupts } = this.#hardware;
    const buffer = this.#buffer.subarray(0, bytes.length);
    if (writing) {
      buffer.set(bytes);
      dma.toDevice(buffer);
    }
    const failure = this.#start(drive, format, block, bytes.length, writing) ??
      awaitInterrupt(interrupts, IRQ, this.#isWorking) ?? failureOf(this.#receive());
    if (failure || writing) return failure;
    dma.fromDevice(buffer);
    bytes.set(buffer);
  }

  stopMotors(): void {
    this.#hardware.io.outb(Register.DIGITAL_OUTPUT, RUNNING);
  }

  /** Whether the format's last sector is on the disk, sound or not. It needs no interrupt. */
  #fits(drive: number, format: Format): boolean {
    if (this.#start(drive, format, sectorsOf(format) - 1, SECTOR_SIZE, false)) return false;
    this.#hardware.interrupts.wait(IRQ, PROBE_WAIT_MS);
    const result = this.#receive();
    const [, status1 = 0] = result;
    return !failureOf(result) || (status1 & CRC_ERROR) !== 0;
  }

  /** Seeks, and starts a read or a write of the buffer. The DMA's count is what will end it. */
  #start(
    drive: number,
    format: Format,
    block: number,
    size: number,
    writing: boolean,
  ): Failure | undefined {
    const { io, dma } = this.#hardware;
    const { rate, heads, sectorsPerTrack } = format;
    const track = Math.floor(block / sectorsPerTrack);
    const [cylinder, head] = [Math.floor(track / heads), track % heads];
    this.#startMotor(drive);
    this.#setRate(rate);
    const failure = this.#seek(drive, cylinder);
    if (failure) return failure;
    prepareDma(io, dma.addressOf(this.#buffer)!, size, !writing);
    this.#send(writing ? Command.WRITE_DATA : Command.READ_DATA, head << HEAD_SHIFT | drive);
    this.#send(cylinder, head, block % sectorsPerTrack + 1, SIZE_CODE);
    this.#send(sectorsPerTrack, GAP, NO_SIZE);
  }

  #setRate(rate: Rate): void {
    if (rate === this.#rate) return;
    this.#hardware.io.outb(Register.CONFIGURATION_CONTROL, rate);
    this.#send(Command.PERPENDICULAR_MODE, rate === Rate.KBPS_1000 ? PERPENDICULAR : 0);
    this.#rate = rate;
  }

  /** Selects the drive too. A sector that a slow motor spoils is tried again, so there is no wait. */
  #startMotor(drive: number): void {
    this.#hardware.io.outb(Register.DIGITAL_OUTPUT, RUNNING | Output.FIRST_MOTOR << drive | drive);
  }

  #seek(drive: number, cylinder: number): Failure | undefined {
    const at = this.#cylinders.get(drive);
    if (at === cylinder) return undefined;
    if (at !== undefined) return this.#moveHeads(drive, cylinder, Command.SEEK, drive, cylinder);
    return this.#moveHeads(drive, 0, Command.RECALIBRATE, drive) ?? this.#seek(drive, cylinder);
  }

  /** The controller looks idle while heads move. It interrupts, and the driver asks how it went. */
  #moveHeads(drive: number, cylinder: number, ...command: number[]): Failure | undefined {
    const { interrupts } = this.#hardware;
    this.#cylinders.delete(drive);
    // An interrupt that is left over from earlier must not pass for this one.
    interrupts.wait(IRQ, 0);
    this.#send(...command);
    const came = interrupts.wait(IRQ, SEEK_TIMEOUT_MS);
    const [status0 = 0, reached] = this.#ask(Command.SENSE_INTERRUPT);
    const ending = status0 & (Status0.INTERRUPT_CODE | Status0.SEEK_END);
    if (!came) return ioFailure("lost interrupt");
    if (ending !== Status0.SEEK_END || reached !== cylinder) return ioFailure("seek error");
    this.#cylinders.set(drive, cylinder);
  }

  #ask(...command: number[]): number[] {
    this.#send(...command);
    return this.#receive();
  }

  #send(...bytes: number[]): void {
    for (const byte of bytes) {
      this.#awaitRequest();
      this.#hardware.io.outb(Register.FIFO, byte);
    }
  }

  /** A result is as long as the controller has bytes to give. */
  #receive(): number[] {
    const result = [];
    while (this.#awaitRequest() & Status.TO_PROCESSOR) {
      result.push(this.#hardware.io.inb(Register.FIFO));
    }
    return result;
  }

  /** The main status, once the FIFO is ready for a byte in one direction or the other. */
  #awaitRequest(): number {
    let status = 0;
    pollUntil(this.#hardware.interrupts, IRQ, () => {
      for (let polls = 0; polls < QUICK_POLLS; polls++) {
        status = this.#hardware.io.inb(Register.MAIN_STATUS);
        if (status & Status.REQUEST_FOR_MASTER) return true;
      }
      return false;
    });
    return status;
  }

  readonly #isWorking = (): boolean =>
    !(this.#hardware.io.inb(Register.MAIN_STATUS) & Status.REQUEST_FOR_MASTER);
}

function failureOf([status0 = Status0.INTERRUPT_CODE, status1 = 0]: number[]): Failure | undefined {
  if (!(status0 & Status0.INTERRUPT_CODE)) return undefined;
  if (status0 & Status0.EQUIPMENT_CHECK) return ioFailure("drive fault (is the host's disk full?)");
  const cause = STATUS1_CAUSES.find(([bit]) => status1 & bit)?.[1];
  return ioFailure(cause ?? `ended with status 0x${status0.toString(16)}`);
}
