/** The chips: what each is called, its registers as they are, and its last accesses in the trace. */
import type { TraceEvent } from "../kernel/abi/ipc/trace.ts";
import { inspectChip, type Probe } from "../machine/probe/probe.ts";
import type { ChipState } from "./protocol.ts";

interface Facts {
  /** For its box, and for a sentence. */
  name: string;
  title: string;
  part: string;
  /** The PIC and the timer have none, since every driver reaches them. */
  driver?: string;
  irqs?: number[];
}

export const PIC = "Pic";

/** By the name that traces give each, in the order of the map. */
export const CHIPS: Record<string, Facts> = {
  I8042: { name: "Keys", title: "keyboard controller", part: "8042", driver: "con", irqs: [1, 12] },
  VgaText: { name: "Screen", title: "screen's adapter", part: "VGA", driver: "con" },
  Uart: { name: "Serial", title: "serial port", part: "16550", driver: "serial", irqs: [3, 4] },
  I8254: { name: "Timer", title: "timer", part: "8254", irqs: [0] },
  [PIC]: { name: "PIC", title: "interrupt controller", part: "8259" },
  FloppyController: {
    name: "Floppy",
    title: "floppy controller",
    part: "82077",
    driver: "fdd",
    irqs: [6],
  },
  DmaController: { name: "DMA", title: "DMA controller", part: "8237", driver: "fdd" },
  AtaChannel: {
    name: "Disk",
    title: "disk controller",
    part: "ATA",
    driver: "hdd",
    irqs: [14, 15],
  },
};

const ACCESSES_KEPT = 32;
const ACCESS = /^(in|out) +(.+) \((0x\w+)\) (?:<-|->) (0x\w+)$/;

/** A port access, from its text in a trace. */
export interface Access {
  writing: boolean;
  register: string;
  port: string;
  value: string;
}

export function parseAccess(text: string): Access | undefined {
  const [, verb, register = "", port = "", value = ""] = ACCESS.exec(text) ?? [];
  return verb ? { writing: verb === "out", register, port, value } : undefined;
}

/** The line of an interrupt, and the chip that is wired to it, if the event is one. */
export function parseInterrupt(event: TraceEvent): { irq: number; chip: string } | undefined {
  if (event.track !== "pic") return undefined;
  const irq = Number(event.text.slice("IRQ ".length));
  return { irq, chip: Object.keys(CHIPS).find((id) => CHIPS[id]!.irqs?.includes(irq)) ?? PIC };
}

/** The chips of one machine. */
export class Chips {
  readonly #all;
  readonly #byPort;

  constructor({ chips }: Probe) {
    this.#all = chips.map((chip) => ({ chip, accesses: [] as ChipState["accesses"] }));
    this.#byPort = new Map(this.#all.flatMap((it) => it.chip.ports.map((port) => [port, it])));
  }

  note({ track, text }: TraceEvent): void {
    if (!Object.hasOwn(CHIPS, track)) return;
    const accesses = this.#byPort.get(Number(parseAccess(text)?.port))?.accesses ?? [];
    const last = accesses.at(-1);
    if (last?.text === text) last.times++;
    else if (accesses.push({ text, times: 1 }) > ACCESSES_KEPT) accesses.shift();
  }

  states(): ChipState[] {
    return this.#all.map(({ chip, accesses }) => {
      const { name, port, registers } = inspectChip(chip);
      const { title = name, part = "" } = CHIPS[name] ?? {};
      return {
        id: name,
        title: `${part} ${title}, at 0x${port.toString(16)}`,
        registers,
        accesses,
      };
    });
  }

  /** The names of the bits that an access had set, if its register still holds the same. */
  bitsOf({ register, port, value }: Access): string[] {
    const chip = this.#byPort.get(Number(port))?.chip;
    const same = (chip ? inspectChip(chip).registers : [])
      .find((it) => register.endsWith(it.name) && it.value === Number(value));
    return Object.entries(same?.bits ?? {}).flatMap(([name, bits]) => bits === 1 ? name : []);
  }
}
