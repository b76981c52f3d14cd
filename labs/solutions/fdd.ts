/** Exercises 10 to 13: 1.44 MB floppies, on the 82077 controller and channel 2 of the 8237 DMA. */
import { type BlockDevice, Errno, type Hardware, SECTOR_SIZE, SystemError } from "hornero/lab";

const Port = { DOR: 0x3f2, MSR: 0x3f4, FIFO: 0x3f5, CCR: 0x3f7 };
const Dor = { RUN: 0x04, IRQ_AND_DMA: 0x08, MOTOR: 0x10 };
const Msr = { DIO: 0x40, RQM: 0x80 };
const Command = { SPECIFY: 3, RECALIBRATE: 7, SENSE: 8, SEEK: 0x0f, WRITE: 0x45, READ: 0x46 };
const Dma = { ADDRESS: 0x04, COUNT: 0x05, MASK: 0x0a, MODE: 0x0b, FLIP_FLOP: 0x0c, PAGE: 0x81 };
const DmaMode = { TO_MEMORY: 0x46, FROM_MEMORY: 0x4a };
const DmaMask = { OFF: 0x06, ON: 0x02 };
const IRQ = 6;
const ST0_FAILED = 0xc0;
const RATE_500_KBPS = 0;
/** The step rate, the heads' load and unload times, and "use DMA". */
const TIMINGS = [0xdf, 0x02];
const SPIN_UP_MS = 300;
const TIMEOUT_MS = 3000;

const [CYLINDERS, HEADS, SECTORS] = [80, 2, 18];
/** Sectors of 512 bytes, the last on a track, the gap between two, and an unused length. */
const TRACK_FORMAT = [2, SECTORS, 0x1b, 0xff];
const DISK_SIZE = CYLINDERS * HEADS * SECTORS * SECTOR_SIZE;
/** The power of two above a track's size. A buffer so aligned crosses no multiple of 64 KiB. */
const BUFFER_ALIGNMENT = 16 * 1024;

let hardware: Hardware;
let buffer: Uint8Array;
/** A bit of the DOR for each motor that is running. */
let motors = 0;

export function fdd_init(given: Hardware): void {
  hardware = given;
  buffer = hardware.dma.allocate("fdd", SECTORS * SECTOR_SIZE, BUFFER_ALIGNMENT);
  hardware.io.outb(Port.DOR, 0);
  hardware.interrupts.wait(IRQ, 1);
  hardware.io.outb(Port.DOR, Dor.RUN | Dor.IRQ_AND_DMA);
  for (let drive = 0; drive < 4; drive++) sense();
  hardware.io.outb(Port.CCR, RATE_500_KBPS);
  send(Command.SPECIFY, ...TIMINGS);
  hardware.interrupts.enable(IRQ);
}

export function fdd_open(drive: number): BlockDevice | undefined {
  if (drive !== 0 && drive !== 1) return undefined;
  return {
    references: 0,
    size: DISK_SIZE,
    read: (position, into) => transfer(drive, position, into, false),
    write: (position, bytes) => transfer(drive, position, bytes, true),
  };
}

function transfer(drive: number, position: number, bytes: Uint8Array, writing: boolean): number {
  const aligned = position % SECTOR_SIZE === 0 && bytes.length % SECTOR_SIZE === 0;
  if (!aligned || position < 0 || position + bytes.length > DISK_SIZE) return -Errno.EINVAL;
  select(drive);
  for (let done = 0; done < bytes.length;) {
    const block = (position + done) / SECTOR_SIZE;
    const restOfTrack = (SECTORS - block % SECTORS) * SECTOR_SIZE;
    const run = bytes.subarray(done, done + restOfTrack);
    transferOnTrack(drive, block, run, writing);
    done += run.length;
  }
  return bytes.length;
}

function transferOnTrack(drive: number, block: number, bytes: Uint8Array, writing: boolean): void {
  const cylinder = Math.floor(block / (HEADS * SECTORS));
  const head = Math.floor(block / SECTORS) % HEADS;
  const sector = block % SECTORS + 1;
  run(Command.SEEK, drive, cylinder);
  sense();

  const part = buffer.subarray(0, bytes.length);
  if (writing) {
    part.set(bytes);
    hardware.dma.toDevice(part);
  }
  prepareDma(part, writing ? DmaMode.FROM_MEMORY : DmaMode.TO_MEMORY);
  const command = writing ? Command.WRITE : Command.READ;
  run(command, head << 2 | drive, cylinder, head, sector, ...TRACK_FORMAT);
  const [st0] = receive(7);
  if (st0! & ST0_FAILED) throw new SystemError(Errno.EIO);
  if (!writing) {
    hardware.dma.fromDevice(part);
    bytes.set(part);
  }
}

/** At a drive's first use, starts its motor and finds cylinder 0. The motor is left running. */
function select(drive: number): void {
  const wasRunning = motors & Dor.MOTOR << drive;
  motors |= Dor.MOTOR << drive;
  hardware.io.outb(Port.DOR, Dor.RUN | Dor.IRQ_AND_DMA | motors | drive);
  if (wasRunning) return;
  // This takes an interrupt that the reset may have left, and then just sleeps.
  while (hardware.interrupts.wait(IRQ, SPIN_UP_MS));
  run(Command.RECALIBRATE, drive);
  sense();
}

function prepareDma(bytes: Uint8Array, mode: number): void {
  const { io, dma } = hardware;
  const address = dma.addressOf(bytes)!;
  const count = bytes.length - 1;
  io.outb(Dma.MASK, DmaMask.OFF);
  io.outb(Dma.MODE, mode);
  io.outb(Dma.FLIP_FLOP, 0);
  io.outb(Dma.ADDRESS, address & 0xff);
  io.outb(Dma.ADDRESS, address >> 8 & 0xff);
  io.outb(Dma.PAGE, address >> 16);
  io.outb(Dma.COUNT, count & 0xff);
  io.outb(Dma.COUNT, count >> 8);
  io.outb(Dma.MASK, DmaMask.ON);
}

/** Gives a command that ends with an interrupt, and waits for that. */
function run(...command: number[]): void {
  send(...command);
  if (!hardware.interrupts.wait(IRQ, TIMEOUT_MS)) throw new SystemError(Errno.EIO);
}

function sense(): void {
  send(Command.SENSE);
  receive(2);
}

function send(...bytes: number[]): void {
  for (const byte of bytes) {
    awaitStatus(Msr.RQM);
    hardware.io.outb(Port.FIFO, byte);
  }
}

function receive(count: number): number[] {
  const bytes = [];
  while (bytes.length < count) {
    awaitStatus(Msr.RQM | Msr.DIO);
    bytes.push(hardware.io.inb(Port.FIFO));
  }
  return bytes;
}

function awaitStatus(wanted: number): void {
  while ((hardware.io.inb(Port.MSR) & (Msr.RQM | Msr.DIO)) !== wanted);
}
