/**
 * The commands that the driver gives the 82077 floppy controller.
 *
 * The driver remembers where each drive's heads are, to save seeks. A reset makes it forget, and
 * the next command to that drive recalibrates first.
 */
import type { Hardware } from "../../kernel/abi/hardware.ts";
import { awaitInterrupt, type Failure, ioFailure, pollUntil, SECTOR_SIZE } from "../lib/disk.ts";
import { enableDma, prepareDma } from "./dma.ts";
import {
  Command,
  DISK_CHANGE,
  Geometry,
  HEAD_SHIFT,
  IRQ,
  Output,
  POLLED_DRIVES,
  RATE_500_KBPS,
  Register,
  Status,
  Status0,
  STATUS1_CAUSES,
  Status3,
  TIMINGS,
  TRACK_FORMAT,
} from "./registers.ts";

const BUFFER_SIZE = Geometry.SECTORS_PER_CYLINDER * SECTOR_SIZE;
/** The power of two above that size. A buffer so aligned cannot cross the DMA's 64 KiB boundary. */
const BUFFER_ALIGNMENT = 32 * 1024;
const RUNNING = Output.RUN | Output.INTERRUPT_AND_DMA;

/** The driver's end of the controller. */
export class Controller {
  readonly #hardware: Hardware;
  /** ISA DMA reaches only the first 16 MiB, so all data passes through here. */
  readonly #buffer: Uint8Array;
  /** By drive. */
  readonly #cylinders = new Map<number, number>();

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
    io.outb(Register.CONFIGURATION_CONTROL, RATE_500_KBPS);
    this.#send(Command.SPECIFY, ...TIMINGS);
    enableDma(io);
    this.#cylinders.clear();
  }

  /** A drive reports a change of disk until its heads step with one inside. */
  hasDisk(drive: number): boolean {
    this.#startMotor(drive);
    const failure = this.#seek(drive, 1);
    const isEmpty = this.#hardware.io.inb(Register.DIGITAL_INPUT) & DISK_CHANGE;
    this.stopMotors();
    return !failure && !isEmpty;
  }

  isWriteProtected(drive: number): boolean {
    const [status3 = 0] = this.#ask(Command.SENSE_DRIVE_STATUS, drive);
    return (status3 & Status3.WRITE_PROTECTED) !== 0;
  }

  /** Moves sectors that are all on one cylinder. The DMA's count is what ends the command. */
  transfer(drive: number, block: number, bytes: Uint8Array, writing: boolean): Failure | undefined {
    const { io, dma, interrupts } = this.#hardware;
    const cylinder = Math.floor(block / Geometry.SECTORS_PER_CYLINDER);
    const head = Math.floor(block % Geometry.SECTORS_PER_CYLINDER / Geometry.SECTORS_PER_TRACK);
    const sector = block % Geometry.SECTORS_PER_TRACK + 1;
    this.#startMotor(drive);
    const seekFailure = this.#seek(drive, cylinder);
    if (seekFailure) return seekFailure;

    const buffer = this.#buffer.subarray(0, bytes.length);
    if (writing) {
      buffer.set(bytes);
      dma.toDevice(buffer);
    }
    prepareDma(io, dma.addressOf(buffer)!, buffer.length, !writing);
    const command = writing ? Command.WRITE_DATA : Command.READ_DATA;
    this.#send(command, head << HEAD_SHIFT | drive, cylinder, head, sector, ...TRACK_FORMAT);
    const failure = awaitInterrupt(interrupts, IRQ, this.#isWorking) ?? failureOf(this.#receive());
    if (failure || writing) return failure;
    dma.fromDevice(buffer);
    bytes.set(buffer);
  }

  stopMotors(): void {
    this.#hardware.io.outb(Register.DIGITAL_OUTPUT, RUNNING);
  }

  /** Selects the drive too. A motor here is up to speed at once, so there is no wait. */
  #startMotor(drive: number): void {
    this.#hardware.io.outb(Register.DIGITAL_OUTPUT, RUNNING | Output.FIRST_MOTOR << drive | drive);
  }

  #seek(drive: number, cylinder: number): Failure | undefined {
    if (!this.#cylinders.has(drive)) {
      this.#send(Command.RECALIBRATE, drive);
      const failure = this.#arrive(drive, 0);
      if (failure) return failure;
    }
    if (this.#cylinders.get(drive) === cylinder) return undefined;
    this.#send(Command.SEEK, drive, cylinder);
    return this.#arrive(drive, cylinder);
  }

  /** A seek has no result of its own. It interrupts, and the driver asks how it went. */
  #arrive(drive: number, cylinder: number): Failure | undefined {
    const lateness = awaitInterrupt(this.#hardware.interrupts, IRQ, this.#isWorking);
    const [status0 = 0, reached] = this.#ask(Command.SENSE_INTERRUPT);
    const ending = status0 & (Status0.INTERRUPT_CODE | Status0.SEEK_END);
    if (lateness || ending !== Status0.SEEK_END || reached !== cylinder) {
      return lateness ?? ioFailure("seek error");
    }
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
      status = this.#hardware.io.inb(Register.MAIN_STATUS);
      return (status & Status.REQUEST_FOR_MASTER) !== 0;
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
