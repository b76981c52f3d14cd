/**
 * The PC's two ATA channels, as the bus sees them: which port reaches which register, the reset
 * line and the interrupt line. `drives.ts` carries out the commands.
 */
import type { Board, IrqLine } from "../board.ts";
import { type Chip, portRange, type RegisterView, type Rules, view, type Width } from "../chip.ts";
import type { DiskController, Job, Outcome } from "../drive_bay.ts";
import type { Lock } from "../lock.ts";
import type { State } from "../state.ts";
import { BUS_MASTER_PORTS, BusMaster } from "./bus_master.ts";
import { AtaDrives } from "./drives.ts";
import { COMMAND, Control, Device, ErrorBit, FEATURES, Register, Status } from "./registers.ts";
import { AtaRules } from "./rules.ts";

/** Where a BIOS would have put the bus masters' ports. This board has no PCI space to ask. */
export const BUS_MASTER_BASE = 0xc000;

const WIRING = [
  { name: "primary", base: 0x1f0, control: 0x3f6, irq: 14, drives: ["hdd0", "hdd1"] },
  { name: "secondary", base: 0x170, control: 0x376, irq: 15, drives: ["hdd2", "hdd3"] },
] as const;

const FIELDS = { poweredOn: Boolean, control: Number, features: Number, wantsInterrupt: Boolean };
const BYTE_BITS = 8;
const WORD_BITS = 16;

/** Both channels. */
export function ataChannels(board: Board): AtaChannel[] {
  return [new AtaChannel(board, 0), new AtaChannel(board, 1)];
}

/** One channel, with its bus master. */
export class AtaChannel implements Chip, DiskController {
  readonly ports: number[];
  readonly widePorts: number[];
  readonly lock: Lock;
  readonly #base: number;
  readonly #controlPort: number;
  readonly #busMasterBase: number;
  readonly #state: State<typeof FIELDS>;
  readonly #line: IrqLine;
  readonly #busMaster: BusMaster;
  readonly #drives: AtaDrives;

  constructor(board: Board, number: 0 | 1) {
    const { name, base, control, irq, drives } = WIRING[number];
    this.#base = base;
    this.#controlPort = control;
    this.#busMasterBase = BUS_MASTER_BASE + number * BUS_MASTER_PORTS;
    this.ports = [
      ...portRange(base, Register.STATUS + 1),
      control,
      ...portRange(this.#busMasterBase, BUS_MASTER_PORTS),
    ];
    this.widePorts = [base + Register.DATA, this.#busMasterBase + BusMaster.TABLE];
    this.lock = board.lock(`ata ${name}`);
    this.#state = board.state(`ata ${name}`, FIELDS);
    this.#line = board.line(irq);
    this.#busMaster = new BusMaster(board, name);
    this.#drives = new AtaDrives(board, {
      names: drives,
      busMaster: this.#busMaster,
      interrupt: () => this.#setInterrupt(true),
    });
    this.lock.hold(() => {
      if (!this.#state.poweredOn) this.#drives.reset();
      this.#state.poweredOn = true;
    });
  }

  read(port: number, width: Width): number {
    if (port >= this.#busMasterBase) return this.#busMaster.read(port - this.#busMasterBase);
    const drives = this.#drives;
    // An empty cable's lines are pulled low.
    if (!drives.both.some((drive) => drive.disk)) return 0;
    if (port === this.#controlPort) return this.#status;
    const register = port - this.#base;
    if (register === Register.DATA) {
      return drives.readData() | (width > 2 ? drives.readData() << WORD_BITS : 0);
    }
    if (register !== Register.STATUS) {
      return drives.selected.read(register, (this.#state.control & Control.HIGH_ORDER_BYTE) !== 0);
    }
    this.#setInterrupt(false);
    return this.#status;
  }

  write(port: number, value: number, width: Width): void {
    if (port >= this.#busMasterBase) {
      for (let byte = 0; byte < width; byte++) {
        this.#busMaster.write(port - this.#busMasterBase + byte, value >>> byte * BYTE_BITS);
      }
      this.#drives.followBusMaster();
    } else if (port === this.#controlPort) {
      this.#writeControl(value);
    } else if (port === this.#base + Register.DATA) {
      this.#drives.writeData(value);
      if (width > 2) this.#drives.writeData(value >>> WORD_BITS);
    } else if (!(this.#status & (Status.BSY | Status.DRQ))) {
      this.#writeTaskFile(port - this.#base, value);
    }
  }

  registerName(port: number, writing: boolean): string {
    if (port >= this.#busMasterBase) {
      return this.#busMaster.registerName(port - this.#busMasterBase);
    }
    if (port === this.#controlPort) return writing ? "DEVICE_CONTROL" : "ALTERNATE_STATUS";
    const register = port - this.#base;
    if (writing && register === FEATURES) return "FEATURES";
    return writing && register === COMMAND ? "COMMAND" : Register[register]!;
  }

  inspect(): RegisterView[] {
    const show = (register: Register, bits?: object): RegisterView =>
      view(Register[register], this.#drives.selected.read(register, false), bits);
    return [
      view("STATUS", this.#status, Status),
      show(Register.ERROR, ErrorBit),
      view("FEATURES", this.#state.features),
      show(Register.SECTOR_COUNT),
      show(Register.LBA_LOW),
      show(Register.LBA_MID),
      show(Register.LBA_HIGH),
      show(Register.DEVICE, Device),
      view("COMMAND", this.#drives.command),
      view("DEVICE_CONTROL", this.#state.control, Control),
      ...this.#busMaster.inspect(),
    ];
  }

  rules(): Rules {
    return new AtaRules({
      drives: this.#drives,
      status: () => this.#status,
      busMaster: this.#busMaster,
      busMasterBase: this.#busMasterBase,
    });
  }

  takeJob(): Job | undefined {
    return this.#drives.takeJob();
  }

  finishJob(job: Job, outcome: Outcome): void {
    this.#drives.finishJob(job, outcome);
  }

  get #status(): number {
    const inReset = this.#state.control & Control.SRST || this.#drives.draining;
    return inReset ? Status.BSY : this.#drives.selected.status;
  }

  /** Both drives hear every write, but only the selected one obeys a command. */
  #writeTaskFile(register: Register, value: number): void {
    const drives = this.#drives;
    this.#state.control &= ~Control.HIGH_ORDER_BYTE;
    if (register === COMMAND) {
      this.#setInterrupt(false);
      drives.execute(value, this.#state.features);
    } else if (register === FEATURES) {
      this.#state.features = value;
    } else {
      for (const drive of drives.both) drive.write(register, value);
      if (register === Register.DEVICE) drives.select((value & Device.SLAVE) !== 0);
    }
  }

  #writeControl(value: number): void {
    this.#state.control = value;
    if (value & Control.SRST) this.#drives.reset();
    this.#setInterrupt(this.#state.wantsInterrupt && !(value & Control.SRST));
  }

  #setInterrupt(wanted: boolean): void {
    this.#state.wantsInterrupt = wanted;
    const high = wanted && !(this.#state.control & Control.NO_INTERRUPT);
    if (high) this.#busMaster.noteInterrupt();
    this.#line.set(high);
  }
}
