/** Exercises 14 to 17: ATA hard disks, by programmed I/O and polling. */
import {
  type BlockDevice,
  Errno,
  getU16,
  getU32,
  type Hardware,
  type Ports,
  SECTOR_SIZE,
  setU16,
  SystemError,
} from "hornero/lab";

const CHANNELS = [{ base: 0x1f0, control: 0x3f6 }, { base: 0x170, control: 0x376 }];
const Register = { DATA: 0, COUNT: 2, LBA_LOW: 3, LBA_MID: 4, LBA_HIGH: 5, DEVICE: 6, COMMAND: 7 };
const Status = { ERR: 0x01, DRQ: 0x08, DF: 0x20, BSY: 0x80, NO_DRIVE: 0x00, NO_CHANNEL: 0xff };
const Command = { READ: 0x20, WRITE: 0x30, FLUSH_CACHE: 0xe7, IDENTIFY: 0xec };
const Device = { LBA: 0xe0, SLAVE: 0x10 };
const NO_INTERRUPTS = 0x02;
/** Where IDENTIFY's answer has the number of sectors: words 60 and 61. */
const SECTORS_AT = 120;
const MOST_SECTORS = 256;

let io: Ports;
const drives: Drive[] = [];

export function hdd_init(hardware: Hardware): void {
  io = hardware.io;
  for (const { base, control } of CHANNELS) {
    io.outb(control, NO_INTERRUPTS);
    drives.push(new Drive(base, control, Device.LBA));
    drives.push(new Drive(base, control, Device.LBA | Device.SLAVE));
  }
  for (const drive of drives) drive.identify();
}

export function hdd_open(number: number): BlockDevice | undefined {
  const drive = drives[number];
  if (!drive || drive.size === 0) return undefined;
  return {
    references: 0,
    size: drive.size,
    read: (position, into) => read(drive, position, into),
    write: (position, bytes) => write(drive, position, bytes),
  };
}

function read(drive: Drive, position: number, into: Uint8Array): number {
  transfer(drive, Command.READ, position, into, (sector) => drive.readSector(sector));
  return into.length;
}

function write(drive: Drive, position: number, bytes: Uint8Array): number {
  transfer(drive, Command.WRITE, position, bytes, (sector) => drive.writeSector(sector));
  drive.command(Command.FLUSH_CACHE, 0, 0);
  drive.finish();
  return bytes.length;
}

/** Gives as many commands as the bytes need, and calls `move` for each sector. */
function transfer(
  drive: Drive,
  command: number,
  position: number,
  bytes: Uint8Array,
  move: (sector: Uint8Array) => void,
): void {
  const aligned = position % SECTOR_SIZE === 0 && bytes.length % SECTOR_SIZE === 0;
  const inside = position >= 0 && position + bytes.length <= drive.size;
  if (!aligned || !inside) throw new SystemError(Errno.EINVAL);
  for (let done = 0; done < bytes.length;) {
    const count = Math.min((bytes.length - done) / SECTOR_SIZE, MOST_SECTORS);
    drive.command(command, (position + done) / SECTOR_SIZE, count);
    for (let i = 0; i < count; i++) move(bytes.subarray(done, done += SECTOR_SIZE));
    drive.finish();
  }
}

class Drive {
  /** In bytes. It stays 0 if no disk is there. */
  size = 0;

  constructor(readonly base: number, readonly control: number, readonly device: number) {}

  identify(): void {
    this.select(0);
    const status = io.inb(this.control);
    if (status === Status.NO_DRIVE || status === Status.NO_CHANNEL) return;
    this.command(Command.IDENTIFY, 0, 0);
    if (!(this.wait() & Status.DRQ)) return;
    const answer = new Uint8Array(SECTOR_SIZE);
    this.readSector(answer);
    this.size = getU32(answer, SECTORS_AT) * SECTOR_SIZE;
  }

  /** A count of 256 goes out as 0, which is how the drive wants it. */
  command(command: number, lba: number, count: number): void {
    this.select(lba);
    this.wait();
    io.outb(this.base + Register.COUNT, count & 0xff);
    io.outb(this.base + Register.LBA_LOW, lba & 0xff);
    io.outb(this.base + Register.LBA_MID, lba >> 8 & 0xff);
    io.outb(this.base + Register.LBA_HIGH, lba >> 16 & 0xff);
    io.outb(this.base + Register.COMMAND, command);
  }

  readSector(into: Uint8Array): void {
    this.awaitData();
    for (let at = 0; at < SECTOR_SIZE; at += 2) setU16(into, at, io.inw(this.base + Register.DATA));
  }

  writeSector(bytes: Uint8Array): void {
    this.awaitData();
    for (let at = 0; at < SECTOR_SIZE; at += 2) {
      io.outw(this.base + Register.DATA, getU16(bytes, at));
    }
  }

  finish(): void {
    if (this.wait() & (Status.ERR | Status.DF)) throw new SystemError(Errno.EIO);
  }

  awaitData(): void {
    if (!(this.wait() & Status.DRQ)) throw new SystemError(Errno.EIO);
  }

  select(lba: number): void {
    io.outb(this.base + Register.DEVICE, this.device | lba >> 24 & 0x0f);
    this.delay();
  }

  /** The status, once the drive is not busy. Until then its other bits mean nothing. */
  wait(): number {
    this.delay();
    let status;
    do status = io.inb(this.control); while (status & Status.BSY);
    return status;
  }

  /** A drive has 400 ns to show its new status, which is as long as four reads take. */
  delay(): void {
    for (let i = 0; i < 4; i++) io.inb(this.control);
  }
}
