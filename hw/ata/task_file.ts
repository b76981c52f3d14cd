/**
 * One ATA drive's own registers, and the sector address and count that they spell.
 *
 * The count and address registers are each two bytes deep: a write pushes the old byte into the
 * high half, which is how 48-bit commands get their extra bits.
 */
import type { Board } from "../board.ts";
import type { DiskInDrive, DriveName } from "../drive_bay.ts";
import { Device, DEVICE_ALWAYS_SET, ErrorBit, Register, Status } from "./registers.ts";
import { Settings } from "./settings.ts";

const BYTE = 0x100;
/** What the three address registers hold in one of their halves. */
const HALF_ADDRESS = BYTE ** 3;
const ADDRESS_REGISTERS = [Register.LBA_LOW, Register.LBA_MID, Register.LBA_HIGH];
const IDLE = Status.DRDY | Status.DSC;

/** The registers of one drive, which may be absent. */
export class TaskFile {
  readonly settings: Settings;
  /** By register: the last byte written, and the one before it. */
  readonly #current: Uint8Array;
  readonly #previous: Uint8Array;

  constructor(board: Board, readonly name: DriveName, readonly disk: DiskInDrive | undefined) {
    this.settings = new Settings(board, name);
    this.#current = board.regions.bytes(`${name} task file`, Register.STATUS + 1);
    this.#previous = board.regions.bytes(`${name} high bytes`, Register.STATUS + 1);
  }

  get status(): number {
    return this.read(Register.STATUS, false);
  }

  /** With no drive to set them, the status and error registers read as zeros. */
  read(register: Register, highByte: boolean): number {
    if (register === Register.STATUS || register === Register.ERROR) {
      return this.disk ? this.#current[register]! : 0;
    }
    if (register === Register.DEVICE) return this.#current[register]! | DEVICE_ALWAYS_SET;
    return (highByte ? this.#previous : this.#current)[register]!;
  }

  write(register: Register, value: number): void {
    this.#previous[register] = this.#current[register]!;
    this.#current[register] = value;
  }

  /** Shows that the drive is ready, with these further bits. */
  report(status = 0, error = 0): void {
    this.#current[Register.STATUS] = error ? Status.DRDY | Status.ERR | status : IDLE | status;
    this.#current[Register.ERROR] = error;
  }

  /** Leaves the signature by which software knows a hard disk from a CD-ROM drive. */
  reset(): void {
    this.#previous.fill(0);
    this.#current.fill(0);
    this.#current[Register.SECTOR_COUNT] = 1;
    this.#current[Register.LBA_LOW] = 1;
    this.#current[Register.ERROR] = ErrorBit.DIAGNOSTIC_PASSED;
    this.#current[Register.STATUS] = IDLE;
  }

  /** The sectors that are left to move. Zero stands for the largest count. */
  count(extended: boolean): number {
    const low = this.#current[Register.SECTOR_COUNT]!;
    if (!extended) return low || BYTE;
    return this.#previous[Register.SECTOR_COUNT]! * BYTE + low || BYTE * BYTE;
  }

  /** The next sector to move. It is negative if no disk could have that address. */
  sector(extended: boolean): number {
    const device = this.#current[Register.DEVICE]!;
    const low = halfAddress(this.#current);
    if (extended) return halfAddress(this.#previous) * HALF_ADDRESS + low;
    if (device & Device.LBA) return (device & Device.HEAD) * HALF_ADDRESS + low;
    const sector = low % BYTE;
    const head = device & Device.HEAD;
    const { heads, sectorsPerTrack } = this.settings.values;
    if (sector < 1 || sector > sectorsPerTrack || head >= heads) return -1;
    return (Math.floor(low / BYTE) * heads + head) * sectorsPerTrack + sector - 1;
  }

  /** Steps past sectors that have been moved, so after an error the address is the bad one's. */
  advance(sectors: number, extended: boolean): void {
    const next = this.sector(extended) + sectors;
    const left = this.count(extended) - sectors;
    this.#current[Register.SECTOR_COUNT] = left;
    if (extended) this.#previous[Register.SECTOR_COUNT] = left / BYTE;
    this.setSector(next, extended);
  }

  /** Spells a sector's address, in the form that the command used. */
  setSector(sector: number, extended: boolean): void {
    if (extended) {
      setHalfAddress(this.#previous, sector / HALF_ADDRESS);
      setHalfAddress(this.#current, sector);
    } else if (this.#current[Register.DEVICE]! & Device.LBA) {
      this.setAddress(sector, sector / HALF_ADDRESS);
    } else {
      const { heads, sectorsPerTrack } = this.settings.values;
      const track = Math.floor(sector / sectorsPerTrack);
      const cylinder = Math.floor(track / heads);
      this.setAddress(cylinder * BYTE + sector % sectorsPerTrack + 1, track % heads);
    }
  }

  /** Sets the three address registers, and the four bits that the device register adds to them. */
  setAddress(low: number, head: number): void {
    setHalfAddress(this.#current, low);
    const others = this.#current[Register.DEVICE]! & ~Device.HEAD;
    this.#current[Register.DEVICE] = others | head & Device.HEAD;
  }
}

function halfAddress(bytes: Uint8Array): number {
  return ADDRESS_REGISTERS.reduceRight((sum, register) => sum * BYTE + bytes[register]!, 0);
}

function setHalfAddress(bytes: Uint8Array, value: number): void {
  for (const register of ADDRESS_REGISTERS) {
    bytes[register] = value;
    value /= BYTE;
  }
}
