/**
 * The Intel 8237A DMA controller and its page registers: four 8-bit channels, of which the floppy
 * controller has number 2.
 *
 * The chip counts only 16 address bits. A page register gives the next eight and never changes by
 * itself, so a transfer that crosses a 64 KiB boundary wraps round to the start of its page.
 */
import type { Board } from "./board.ts";
import { type Chip, FLOATING, portRange } from "./chip.ts";
import type { Lock } from "./lock.ts";
import type { State } from "./state.ts";

/** Below these, each channel has an address port and then a count port. */
enum Port {
  COMMAND = 0x08,
  REQUEST,
  SINGLE_MASK,
  MODE,
  CLEAR_FLIP_FLOP,
  MASTER_CLEAR,
  CLEAR_MASK,
  ALL_MASK,
}

const STATUS_PORT = Port.COMMAND;
/** By channel. */
const PAGE_PORTS = [0x87, 0x83, 0x81, 0x82];

enum Mode {
  TO_MEMORY = 0x04,
  FROM_MEMORY = 0x08,
  TRANSFER_TYPE = 0x0c,
  AUTO_INITIALISE = 0x10,
  DECREMENT = 0x20,
}

const CHANNEL_BITS = 0x03;
const ALL_CHANNELS = 0x0f;
const SET_MASK = 0x04;
const CONTROLLER_DISABLED = 0x04;
const PAGE_SIZE = 0x10000;
const BYTE = 0x100;

const FIELDS = { command: Number, unmasked: Number, terminalCounts: Number, highByteNext: Boolean };
const CHANNEL_FIELDS = {
  mode: Number,
  page: Number,
  address: Number,
  /** One less than the bytes that are left. */
  count: Number,
  baseAddress: Number,
  baseCount: Number,
};

/** One thread's view of the controller. */
export class DmaController implements Chip {
  readonly ports = [...portRange(0, Port.ALL_MASK + 1), ...PAGE_PORTS];
  readonly lock: Lock;
  readonly #ram: Uint8Array;
  readonly #state: State<typeof FIELDS>;
  readonly #channels: State<typeof CHANNEL_FIELDS>[];

  constructor(board: Board) {
    this.lock = board.lock("dma");
    this.#ram = board.memory.bytes;
    this.#state = board.state("dma", FIELDS);
    this.#channels = PAGE_PORTS.map((_, number) => board.state(`dma ${number}`, CHANNEL_FIELDS));
  }

  read(port: number): number {
    if (port > Port.ALL_MASK) return this.#channels[PAGE_PORTS.indexOf(port)]!.page;
    if (port < Port.COMMAND) {
      const { address, count } = this.#channels[port >> 1]!;
      return Math.floor((port & 1 ? count : address) / (this.#flip() ? BYTE : 1)) % BYTE;
    }
    if (port !== STATUS_PORT) return FLOATING;
    const { terminalCounts } = this.#state;
    this.#state.terminalCounts = 0;
    return terminalCounts;
  }

  write(port: number, value: number): void {
    if (port > Port.ALL_MASK) this.#channels[PAGE_PORTS.indexOf(port)]!.page = value;
    else if (port < Port.COMMAND) this.#writeHalf(port, value);
    else this.#writeControl(port, value);
  }

  registerName(port: number, writing: boolean): string {
    if (port > Port.ALL_MASK) return `DMA${PAGE_PORTS.indexOf(port)}_PAGE`;
    if (port < Port.COMMAND) return `DMA${port >> 1}_${port & 1 ? "COUNT" : "ADDRESS"}`;
    return `DMA_${port === STATUS_PORT && !writing ? "STATUS" : Port[port]}`;
  }

  /** The RAM for a device's next `size` bytes, or for fewer. Empty if the channel is not ready. */
  request(number: number, size: number, toMemory: boolean): Uint8Array[] {
    return this.lock.hold(() => {
      const { command, unmasked } = this.#state;
      const { mode, page, address, count } = this.#channels[number]!;
      const wanted = toMemory ? Mode.TO_MEMORY : Mode.FROM_MEMORY;
      if (command & CONTROLLER_DISABLED || !(unmasked & 1 << number)) return [];
      if ((mode & (Mode.TRANSFER_TYPE | Mode.DECREMENT)) !== wanted) return [];
      const memory = this.#ram.subarray(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
      const end = address + Math.min(size, count + 1);
      const first = memory.subarray(address, end);
      return end > PAGE_SIZE ? [first, memory.subarray(0, end - PAGE_SIZE)] : [first];
    });
  }

  /** Counts the bytes that a device has moved. Returns whether that was the terminal count. */
  advance(number: number, size: number): boolean {
    return this.lock.hold(() => {
      const channel = this.#channels[number]!;
      const isTerminal = size > channel.count;
      channel.address = (channel.address + size) % PAGE_SIZE;
      channel.count = (channel.count - size + PAGE_SIZE) % PAGE_SIZE;
      if (!isTerminal) return false;
      this.#state.terminalCounts |= 1 << number;
      if (channel.mode & Mode.AUTO_INITIALISE) {
        channel.address = channel.baseAddress;
        channel.count = channel.baseCount;
      } else {
        this.#state.unmasked &= ~(1 << number);
      }
      return true;
    });
  }

  /** A 16-bit register passes through one port, low byte first. Returns if this is the high one. */
  #flip(): boolean {
    return !(this.#state.highByteNext = !this.#state.highByteNext);
  }

  #writeHalf(port: number, value: number): void {
    const channel = this.#channels[port >> 1]!;
    const old = port & 1 ? channel.baseCount : channel.baseAddress;
    const whole = this.#flip() ? old % BYTE + value * BYTE : old - old % BYTE + value;
    if (port & 1) channel.count = channel.baseCount = whole;
    else channel.address = channel.baseAddress = whole;
  }

  #writeControl(port: Port, value: number): void {
    const state = this.#state;
    const bit = 1 << (value & CHANNEL_BITS);
    switch (port) {
      case Port.COMMAND:
        state.command = value;
        break;
      case Port.SINGLE_MASK:
        state.unmasked = value & SET_MASK ? state.unmasked & ~bit : state.unmasked | bit;
        break;
      case Port.MODE:
        this.#channels[value & CHANNEL_BITS]!.mode = value;
        break;
      case Port.CLEAR_FLIP_FLOP:
        state.highByteNext = false;
        break;
      case Port.MASTER_CLEAR:
        Object.assign(state, { command: 0, unmasked: 0, terminalCounts: 0, highByteNext: false });
        break;
      case Port.CLEAR_MASK:
        state.unmasked = ALL_CHANNELS;
        break;
      case Port.ALL_MASK:
        state.unmasked = ~value & ALL_CHANNELS;
    }
  }
}
