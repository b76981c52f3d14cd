/**
 * What a strict board remembers: each chip's last accesses, and the complaints not yet taken.
 *
 * It is all in shared memory, so any thread can ask, even while the driver is stuck in a loop.
 * Reading the accesses takes no lock, and so the newest may be one that is being replaced.
 */
import { ByteQueue } from "../kernel/abi/data/byte_queue.ts";
import { layout, raw, u16, u32, u8 } from "../kernel/abi/data/layout.ts";
import { decodeText, encodeText } from "../kernel/abi/text.ts";
import type { Board } from "./board.ts";
import { type Access, hex, type Width } from "./chip.ts";
import type { Lock } from "./lock.ts";

const ACCESSES_KEPT = 32;
const COMPLAINTS_SIZE = 16 * 1024;
const NAME_SIZE = 32;

const Entry = layout(48, {
  register: raw(0, NAME_SIZE),
  order: u32(32),
  value: u32(36),
  times: u32(40),
  port: u16(44),
  writing: u8(46),
});

/** A run of like accesses: polls that gave one value, or words of data, with the last of them. */
export interface RecordedAccess extends Access {
  chip: string;
  times: number;
}

/** One chip's entries, which are used in a circle, and the index of the newest. */
interface Ring {
  entries: ReturnType<typeof Entry.at>[];
  newest: Int32Array;
}

/** One thread's view of the record. */
export class Recorder {
  readonly #board: Board;
  readonly #rings = new Map<string, Ring>();
  readonly #order: Int32Array;
  readonly #lock: Lock;
  readonly #complaints: ByteQueue;

  constructor(board: Board) {
    const { regions } = board;
    this.#board = board;
    this.#order = regions.words("access order", 1);
    this.#lock = board.lock("complaints");
    this.#complaints = new ByteQueue(COMPLAINTS_SIZE, (size) => regions.bytes("complaints", size));
  }

  /** The last accesses to some chips, oldest first. A chip goes by its class's name, as in traces. */
  lastAccesses(...chips: string[]): RecordedAccess[] {
    const all = chips.flatMap((chip) => this.#ring(chip).entries.map((entry) => ({ chip, entry })));
    return all.filter(({ entry }) => entry.times > 0)
      .sort((a, b) => a.entry.order - b.entry.order)
      .map(({ chip, entry: { register, port, writing, value, times } }) => {
        const name = decodeText(register.slice()).trimEnd();
        return { chip, register: name, port, writing: writing !== 0, value, times };
      });
  }

  /** The complaints since the last call. Those for which there was no room are only in the log. */
  takeComplaints(): string[] {
    const bytes = new Uint8Array(COMPLAINTS_SIZE);
    const size = this.#lock.hold(() => this.#complaints.read(bytes));
    return decodeText(bytes.subarray(0, size)).split("\n").slice(0, -1);
  }

  addAccess(chip: string, { register, port, writing, value }: Access, width: Width): void {
    const { entries, newest } = this.#ring(chip);
    const last = entries[newest[0]!]!;
    const isAlike = last.times > 0 && last.port === port && last.writing === Number(writing);
    if (isAlike && (width > 1 || !writing && last.value === value)) {
      last.value = value;
      last.times++;
      return;
    }
    newest[0] = (newest[0]! + 1) % ACCESSES_KEPT;
    Object.assign(entries[newest[0]]!, {
      register: encodeText(register.padEnd(NAME_SIZE)).subarray(0, NAME_SIZE),
      order: Atomics.add(this.#order, 0, 1),
      value,
      times: 1,
      port,
      writing: Number(writing),
    });
  }

  addComplaint(line: string): void {
    const bytes = encodeText(`${line}\n`);
    this.#lock.hold(() => bytes.length <= this.#complaints.room && this.#complaints.write(bytes));
  }

  #ring(chip: string): Ring {
    const known = this.#rings.get(chip);
    if (known) return known;
    const { regions } = this.#board;
    const bytes = regions.bytes(`${chip} accesses`, ACCESSES_KEPT * Entry.size);
    const entries = Array.from(
      { length: ACCESSES_KEPT },
      (_, n) => Entry.at(bytes, n * Entry.size),
    );
    const ring = { entries, newest: regions.words(`${chip} newest access`, 1) };
    this.#rings.set(chip, ring);
    return ring;
  }
}

/** An access as one line, such as `in  STATUS (0x1f7) -> 0x58`. */
export function describeAccess(access: Access & { times?: number }): string {
  const { register, port, writing, value, times = 1 } = access;
  const [verb, arrow] = writing ? ["out", "<-"] : ["in ", "->"];
  const repeats = times > 1 ? `, ${times} times` : "";
  return `${verb} ${register} (${hex(port)}) ${arrow} ${hex(value)}${repeats}`;
}
