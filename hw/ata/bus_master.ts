/**
 * One channel's bus master, as in Intel's PIIX: it moves a drive's data to or from the RAM regions
 * that a table of physical region descriptors lists. The channel's lock guards it.
 */
import { getU32, layout, type RecordOf, u16, u32 } from "../../kernel/abi/data/layout.ts";
import type { Board } from "../board.ts";
import { FLOATING, hex, type RegisterView, view } from "../chip.ts";

/** The ports that one channel's bus master takes. */
export const BUS_MASTER_PORTS = 8;

enum Register {
  COMMAND = 0,
  STATUS = 2,
  TABLE = 4,
}

enum Command {
  START = 0x01,
  TO_MEMORY = 0x08,
}

enum Status {
  ACTIVE = 0x01,
  ERROR = 0x02,
  INTERRUPT = 0x04,
  /** Two bits in which a BIOS notes which drives can do DMA. */
  SCRATCH = 0x60,
}

const Descriptor = layout(8, { address: u32(0), size: u16(4), flags: u16(6) });
const END_OF_TABLE = 0x8000;
/** A size of zero means this much. It is also the longest that a table can be. */
const LARGEST_REGION = 0x10000;
const TABLE_ALIGNMENT = 4;

/** The registers of a bus master, and its way through a table. */
export class BusMaster {
  /** The offset of the one register that takes 32 bits. */
  static readonly TABLE: number = Register.TABLE;
  readonly #ram: Uint8Array;
  readonly #registers: Uint8Array;
  /** Whether the table of the running job has room left over. Only the board worker uses it. */
  #hasRoomLeft = false;

  constructor(board: Board, name: string) {
    this.#ram = board.memory.bytes;
    this.#registers = board.regions.bytes(`${name} bus master`, BUS_MASTER_PORTS);
  }

  get active(): boolean {
    return (this.#status & Status.ACTIVE) !== 0;
  }

  read(offset: number): number {
    if (offset === Register.TABLE) return getU32(this.#registers, offset);
    return hasRegister(offset) ? this.#registers[offset]! : FLOATING;
  }

  /** Takes one byte. */
  write(offset: number, value: number): void {
    const registers = this.#registers;
    if (offset === Register.COMMAND) {
      if (!(value & Command.START)) this.#status &= ~Status.ACTIVE;
      else if (!(registers[offset]! & Command.START)) this.#status |= Status.ACTIVE;
      registers[offset] = value & (Command.START | Command.TO_MEMORY);
    } else if (offset === Register.STATUS) {
      const cleared = value & (Status.ERROR | Status.INTERRUPT) | Status.SCRATCH;
      this.#status = this.#status & ~cleared | value & Status.SCRATCH;
    } else {
      registers[offset] = offset === Register.TABLE ? value & -TABLE_ALIGNMENT : value;
    }
  }

  registerName(offset: number): string {
    return `BUS_MASTER_${Register[Math.min(offset, Register.TABLE)] ?? "RESERVED"}`;
  }

  inspect(): RegisterView[] {
    const show = (offset: Register, bits?: object): RegisterView =>
      view(this.registerName(offset), this.read(offset), bits);
    return [show(Register.COMMAND, Command), show(Register.STATUS, Status), show(Register.TABLE)];
  }

  /** For strict mode: what is wrong with a write. A real bus master counts only 16 address bits. */
  mistakeIn(offset: number, value: number): string | undefined {
    if (offset !== Register.COMMAND || !(value & Command.START)) return undefined;
    for (const { address, size, flags } of this.#regions()) {
      if (address % LARGEST_REGION + (size || LARGEST_REGION) > LARGEST_REGION) {
        return `started the bus master with a region at ${hex(address)} that crosses a 64 KiB ` +
          "boundary: split the region there";
      }
      if (flags & END_OF_TABLE) break;
    }
  }

  /** The drive's interrupt passes through here, and leaves its mark. */
  noteInterrupt(): void {
    this.#status |= Status.INTERRUPT;
  }

  /**
   * The RAM for a transfer of `size` bytes, with neighbouring regions joined. If the direction is
   * wrong, or the table is too short or points outside the RAM, it stops with an error instead.
   */
  gather(size: number, toMemory: boolean): Uint8Array[] | undefined {
    const directed = (this.#registers[Register.COMMAND]! & Command.TO_MEMORY) !== 0;
    const parts = directed === toMemory ? this.#walk(size) : undefined;
    if (!parts) this.#status = this.#status & ~Status.ACTIVE | Status.ERROR;
    return parts;
  }

  /** Ends a transfer. It stays active if the drive had less to move than the table has room for. */
  finish(complete: boolean): void {
    if (complete && !this.#hasRoomLeft) this.#status &= ~Status.ACTIVE;
  }

  *#regions(): Generator<RecordOf<typeof Descriptor>> {
    const table = getU32(this.#registers, Register.TABLE);
    const end = Math.min(table + LARGEST_REGION, this.#ram.length);
    for (let at = table; at + Descriptor.size <= end; at += Descriptor.size) {
      yield Descriptor.at(this.#ram, at);
    }
  }

  #walk(size: number): Uint8Array[] | undefined {
    const ram = this.#ram;
    const runs: { start: number; end: number }[] = [];
    for (const region of this.#regions()) {
      // The bus is 16 bits wide, so the lowest bit of an address or a size is not there.
      const start = (region.address & ~1) >>> 0;
      const room = region.size & ~1 || LARGEST_REGION;
      const end = start + Math.min(room, size);
      if (end > ram.length) break;
      const last = runs.at(-1);
      if (last?.end === start) last.end = end;
      else runs.push({ start, end });
      const isLast = (region.flags & END_OF_TABLE) !== 0;
      size -= room;
      this.#hasRoomLeft = size < 0 || !isLast;
      if (size <= 0) return runs.map(({ start, end }) => ram.subarray(start, end));
      if (isLast) break;
    }
  }

  get #status(): number {
    return this.#registers[Register.STATUS]!;
  }

  set #status(value: number) {
    this.#registers[Register.STATUS] = value;
  }
}

function hasRegister(offset: number): boolean {
  return offset === Register.COMMAND || offset === Register.STATUS || offset > Register.TABLE;
}
