/**
 * The motherboard: what every chip is soldered to.
 *
 * All of the hardware's state is in two shared buffers, so any thread can make its own view of any
 * chip, and a driver that dies leaves the hardware as it was. A chip asks for its state by name, and
 * so a new one needs no entry in a table.
 */
import { Doorbell, DOORBELL_WORDS } from "../kernel/abi/ipc/doorbell.ts";
import { Memory } from "../kernel/abi/ipc/memory.ts";
import { Regions } from "../kernel/abi/ipc/regions.ts";
import { Lock } from "./lock.ts";
import { Pic } from "./pic/pic.ts";
import { type Fields, type State, stateOver } from "./state.ts";

/** The host commits only the pages that are used. */
const REGISTERS_SIZE = 16 * 1024 * 1024;
/** The addresses at which a PC's devices show their own memory. */
const DEVICE_MEMORY_START = 0xa0000;
const DEVICE_MEMORY_END = 0x100000;

/** A whole board, in a form that can be posted to a worker. */
export interface BoardMemory {
  ram: SharedArrayBuffer;
  registers: SharedArrayBuffer;
  /** Whether the chips take time to get ready, and explain misuse. See `strict.ts`. */
  strict: boolean;
}

/** One device's interrupt output. The device sets it under its own lock. */
export interface IrqLine {
  set(high: boolean): void;
}

/** Powers on a board with that RAM. */
export function createBoard(ram: SharedArrayBuffer, { strict = false } = {}): BoardMemory {
  const boardMemory = { ram, registers: new SharedArrayBuffer(REGISTERS_SIZE), strict };
  new Board(boardMemory).pic.setUp();
  return boardMemory;
}

/** One thread's view of a board. Whatever has a name is zeros at first, and the same for all. */
export class Board {
  /** The RAM, which DMA reads and writes. */
  readonly memory: Memory;
  /** The chips' buffers and FIFOs. */
  readonly regions: Regions;
  readonly pic: Pic;

  constructor(readonly shared: BoardMemory) {
    this.memory = new Memory(shared.ram);
    this.regions = new Regions(shared.registers);
    this.pic = new Pic(this);
  }

  /** A chip's registers. See `state.ts`. */
  state<F extends Fields>(name: string, fields: F): State<F> {
    return stateOver(this.regions.words(name, Object.keys(fields).length), fields);
  }

  lock(name: string): Lock {
    return new Lock(this.regions.words(`${name} lock`, 1));
  }

  /** The bell by which a chip wakes the host's side of it. */
  doorbell(name: string): Doorbell {
    return new Doorbell(this.memory, this.regions.words(`${name} bell`, DOORBELL_WORDS));
  }

  /** An output to an IRQ. Devices that share one each take their own `source`, from 0 to 31. */
  line(irq: number, source = 0): IrqLine {
    return { set: (high) => this.pic.drive(irq, source, high) };
  }

  /** Memory that belongs to a device, such as the text screen at 0xB8000. */
  deviceMemory(address: number, size: number): Uint8Array<SharedArrayBuffer> {
    if (address < DEVICE_MEMORY_START || address + size > DEVICE_MEMORY_END) {
      throw new Error(`Cannot map 0x${address.toString(16)}: no device has memory there`);
    }
    const all = this.regions.bytes("device memory", DEVICE_MEMORY_END - DEVICE_MEMORY_START);
    return all.subarray(address - DEVICE_MEMORY_START, address - DEVICE_MEMORY_START + size);
  }

  /** How many interrupts there have been, by IRQ. */
  interruptCounts(): number[] {
    return this.pic.counts();
  }
}
