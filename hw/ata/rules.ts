/** What the ATA standard asks of a driver, for a strict board. */
import type { Access, Rules, Width } from "../chip.ts";
import type { BusMaster } from "./bus_master.ts";
import type { AtaDrives } from "./drives.ts";
import { Control, Device, Status } from "./registers.ts";

/** More than the four reads that make 400 ns and one to look, so that a driver needs its loop. */
const BUSY_POLLS = 6;
/** The fewest accesses that can fill 400 ns, and on a slow bus 5 µs. */
const PAUSE = 4;

/** What the rules can see of a channel. */
export interface Watched {
  drives: AtaDrives;
  status(): number;
  busMaster: BusMaster;
  busMasterBase: number;
}

/** The rules of one channel. */
export class AtaRules implements Rules {
  readonly #channel: Watched;
  /** How many more reads of the status show BSY, whatever the drive has done. */
  #busyPolls = 0;
  #selectedAt = -Infinity;
  /** When SRST was set, while it is. */
  #resetAt: number | undefined;

  constructor(channel: Watched) {
    this.#channel = channel;
  }

  check(access: Access, now: number, width: Width): string | undefined {
    const { register, port, writing, value } = access;
    const { busMaster, busMasterBase, drives } = this.#channel;
    if (port >= busMasterBase) return busMaster.mistakeIn(port - busMasterBase, value);
    if (register.endsWith("STATUS")) return undefined;
    if (register === "DEVICE_CONTROL") return this.#checkReset(value, now);
    const mistake = register === "DATA"
      ? this.#checkData(writing, width)
      : this.#checkTaskFile(access, now);
    if (register === "DEVICE" && writing) {
      if (drives.selected !== drives.both[value & Device.SLAVE ? 1 : 0]) this.#selectedAt = now;
    }
    if (!mistake) return undefined;
    this.rest();
    return `${writing ? "wrote" : "read"} ${register} ${mistake}`;
  }

  follow({ register }: Access): number | undefined {
    const startsBlock = register === "DATA" && this.#channel.status() & Status.BSY;
    if (register === "COMMAND" || startsBlock) this.#beginWork();
    // A driver may learn from the bus master that the drive has finished.
    if (register === "BUS_MASTER_STATUS") this.#busyPolls = 0;
    if (!register.endsWith("STATUS") || this.#busyPolls === 0) return undefined;
    this.#busyPolls--;
    return Status.BSY | Status.DRDY | Status.DSC;
  }

  rest(): void {
    this.#busyPolls = 0;
    this.#selectedAt = -Infinity;
    if (this.#resetAt !== undefined) this.#resetAt = -Infinity;
  }

  /** A drive that is not there is never busy. */
  #beginWork(): void {
    this.#busyPolls = this.#channel.drives.selected.disk ? BUSY_POLLS : 0;
  }

  get #isBusy(): boolean {
    return this.#busyPolls > 0 || (this.#channel.status() & Status.BSY) !== 0;
  }

  #checkReset(control: number, now: number): string | undefined {
    const since = this.#resetAt;
    this.#resetAt = control & Control.SRST ? since ?? now : undefined;
    if (control & Control.SRST || since === undefined) return undefined;
    this.#beginWork();
    if (now - since > PAUSE) return undefined;
    return "cleared SRST too soon: hold it for 5 µs, by reading ALTERNATE_STATUS 50 times";
  }

  #checkData(writing: boolean, width: Width): string | undefined {
    const direction = this.#channel.drives.dataDirection;
    if (this.#isBusy) return "while BSY was set: wait for DRQ first";
    if (!direction && this.#channel.status() & Status.DRQ) {
      return "during a DMA command: start the bus master instead";
    }
    if (!direction) return "while DRQ was clear: check ERR, and move only 256 words a sector";
    if (writing !== (direction === "write")) return `during a ${direction} command`;
    return width === 1 ? "as a byte: it is 16 bits wide, so use inw and outw" : undefined;
  }

  #checkTaskFile({ register, writing }: Access, now: number): string | undefined {
    if (this.#isBusy) return "while BSY was set: wait for it to clear first";
    if (!writing) return undefined;
    if (this.#channel.status() & Status.DRQ) {
      return "while DRQ was set: move all of the last command's data first";
    }
    if (register === "DEVICE" || now - this.#selectedAt > PAUSE) return undefined;
    return "within 400 ns of selecting a drive: read ALTERNATE_STATUS four times first";
  }
}
