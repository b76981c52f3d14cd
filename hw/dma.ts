/**
 * The Intel 8237A DMA controller and its page registers: four 8-bit channels, of which the floppy
 * controller has number 2.
 *
 * The chip counts only 16 address bits. A page register gives the next eight and never changes by
 * itself, so a transfer that crosses a 64 KiB boundary wraps round to the start of its page.
 */
import type { Doorbell } from "../kernel/abi/ipc/doorbell.ts";
import type { Board } from "./board.ts";
import {
  type Chip,
  FLOATING,
  hex,
  portRange,
  type RegisterView,
  type Rules,
  view,
} from "./chip.ts";
import { DriveBay } from "./drive_bay.ts";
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

/** With neither direction, a transfer is counted and touches no memory. */
enum Mode {
  TO_MEMORY = 0x04,
  FROM_MEMORY = 0x08,
  AUTO_INITIALISE = 0x10,
  DECREMENT = 0x20,
  /** On demand, single, block or cascade, which are all alike here. */
  PACE = 0xc0,
}

/** Each has a bit for each channel. */
enum Status {
  TERMINAL_COUNTS = 0x0f,
  REQUESTS = 0xf0,
}

const DIRECTIONS = Mode.TO_MEMORY | Mode.FROM_MEMORY;
const REQUEST_SHIFT = 4;
const CHANNEL_BITS = 0x03;
const ALL_CHANNELS = 0x0f;
/** In a write to the request or the single mask register. */
const SET_BIT = 0x04;
const CONTROLLER_DISABLED = 0x04;
const PAGE_SIZE = 0x10000;
const BYTE = 0x100;

const FIELDS = {
  command: Number,
  unmasked: Number,
  status: Number,
  highByteNext: Boolean,
  /** A device has found its channel masked, and its job waits for the drive bay's bell. */
  isAwaited: Boolean,
};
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
  readonly #bell: Doorbell;
  readonly #state: State<typeof FIELDS>;
  readonly #channels: State<typeof CHANNEL_FIELDS>[];

  constructor(board: Board) {
    this.lock = board.lock("dma");
    this.#ram = board.memory.bytes;
    this.#bell = new DriveBay(board).bell;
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
    const { status } = this.#state;
    this.#state.status &= ~Status.TERMINAL_COUNTS;
    return status;
  }

  write(port: number, value: number): void {
    if (port > Port.ALL_MASK) this.#channels[PAGE_PORTS.indexOf(port)]!.page = value;
    else if (port < Port.COMMAND) this.#writeHalf(port, value);
    else this.#writeControl(port, value);
    if (this.#state.isAwaited) this.#bell.ring();
  }

  registerName(port: number, writing: boolean): string {
    if (port > Port.ALL_MASK) return `DMA${PAGE_PORTS.indexOf(port)}_PAGE`;
    if (port < Port.COMMAND) return `DMA${port >> 1}_${port & 1 ? "COUNT" : "ADDRESS"}`;
    return `DMA_${port === STATUS_PORT && !writing ? "STATUS" : Port[port]}`;
  }

  inspect(): RegisterView[] {
    const { status, command, unmasked } = this.#state;
    return [
      view("DMA_STATUS", status, Status),
      view("DMA_COMMAND", command, { CONTROLLER_DISABLED }),
      view("DMA_ALL_MASK", ~unmasked & ALL_CHANNELS),
      ...this.#channels.flatMap(({ mode, page, address, count }, number) => [
        view(`DMA${number}_MODE`, mode, Mode),
        view(`DMA${number}_PAGE`, page),
        view(`DMA${number}_ADDRESS`, address),
        view(`DMA${number}_COUNT`, count),
      ]),
    ];
  }

  rules(): Rules {
    let lastPort = 0;
    return {
      check: ({ register, port, writing }) => {
        if (port >= Port.COMMAND) return undefined;
        const isTorn = this.#state.highByteNext && port !== lastPort;
        lastPort = port;
        if (!isTorn) return undefined;
        return `${writing ? "wrote" : "read"} the high byte of ${register} before its low byte: ` +
          "write DMA_CLEAR_FLIP_FLOP first, and then both bytes";
      },
    };
  }

  /** For strict mode: what is wrong with a channel for a transfer that is starting. */
  mistakeIn(number: number, toMemory: boolean): string | undefined {
    const channel = `DMA channel ${number}`;
    if (!this.#answers(number)) return `while ${channel} was masked: unmask it first`;
    const { mode, page, address, count } = this.#channels[number]!;
    if (!faces(mode, toMemory)) {
      const wanted = Mode[toMemory ? Mode.TO_MEMORY : Mode.FROM_MEMORY];
      return `while ${channel} faced the wrong way: set ${wanted} in DMA_MODE`;
    }
    if (mode & Mode.DECREMENT ? address >= count : address + count < PAGE_SIZE) return undefined;
    return `with a DMA buffer of ${count + 1} bytes at ${hex(page * PAGE_SIZE + address)}, which ` +
      "crosses a 64 KiB boundary: align the buffer";
  }

  /** Whether a channel answers its device. If not, the bell rings when that may have changed. */
  isEnabled(number: number): boolean {
    return this.lock.hold(() => !(this.#state.isAwaited = !this.#answers(number)));
  }

  /** The RAM for a device's next `size` bytes, or for fewer. Empty if it faces the wrong way. */
  request(number: number, size: number, toMemory: boolean): Uint8Array[] {
    return this.lock.hold(() => {
      const { mode, page, address, count } = this.#channels[number]!;
      const length = Math.min(size, count + 1);
      if (!faces(mode, toMemory)) return [];
      if (!(mode & DIRECTIONS)) return [new Uint8Array(length)];
      const memory = this.#ram.subarray(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
      if (mode & Mode.DECREMENT) {
        const places = Array.from({ length }, (_, back) => wrap(address - back));
        return places.map((at) => memory.subarray(at, at + 1));
      }
      const end = address + length;
      const first = memory.subarray(address, end);
      return end > PAGE_SIZE ? [first, memory.subarray(0, end - PAGE_SIZE)] : [first];
    });
  }

  /** Counts the bytes that a device has moved. Returns whether that was the terminal count. */
  advance(number: number, size: number): boolean {
    return this.lock.hold(() => {
      const channel = this.#channels[number]!;
      const isTerminal = size > channel.count;
      channel.address = wrap(channel.address + (channel.mode & Mode.DECREMENT ? -size : size));
      channel.count = wrap(channel.count - size);
      if (!isTerminal) return false;
      this.#state.status |= 1 << number;
      if (channel.mode & Mode.AUTO_INITIALISE) {
        channel.address = channel.baseAddress;
        channel.count = channel.baseCount;
      } else {
        this.#state.unmasked &= ~(1 << number);
      }
      return true;
    });
  }

  #answers(number: number): boolean {
    const { command, unmasked } = this.#state;
    return !(command & CONTROLLER_DISABLED) && (unmasked & 1 << number) !== 0;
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
      case Port.REQUEST:
        state.status &= ~(bit << REQUEST_SHIFT | bit);
        if (value & SET_BIT) state.status |= bit << REQUEST_SHIFT;
        break;
      case Port.SINGLE_MASK:
        state.unmasked = value & SET_BIT ? state.unmasked & ~bit : state.unmasked | bit;
        break;
      case Port.MODE:
        this.#channels[value & CHANNEL_BITS]!.mode = value;
        break;
      case Port.CLEAR_FLIP_FLOP:
        state.highByteNext = false;
        break;
      case Port.MASTER_CLEAR:
        Object.assign(state, { command: 0, unmasked: 0, status: 0, highByteNext: false });
        break;
      case Port.CLEAR_MASK:
        state.unmasked = ALL_CHANNELS;
        break;
      case Port.ALL_MASK:
        state.unmasked = ~value & ALL_CHANNELS;
    }
  }
}

/** Whether a channel in this mode can serve a device. One with no direction only counts a read. */
function faces(mode: number, toMemory: boolean): boolean {
  return toMemory ? !(mode & Mode.FROM_MEMORY) : (mode & DIRECTIONS) === Mode.FROM_MEMORY;
}

function wrap(value: number): number {
  return value & PAGE_SIZE - 1;
}
