/**
 * What a student's code is given on the bench, and what a check can do around it.
 *
 * Every access passes through here, to be timed by the loop guard.
 */
import { Board, type BoardMemory } from "../../hw/board.ts";
import type { Frame } from "../../hw/vga/text.ts";
import type { Hardware, Ports } from "../../kernel/abi/hardware.ts";
import type { BlockDevice } from "../api.ts";
import { polling } from "../fittings/chips.ts";
import { LoopGuard } from "../fittings/student.ts";
import { memoryDisk } from "./memory_disk.ts";
import { type OurRig, ourRig } from "./our_rig.ts";
import { processorMs } from "./patience.ts";
import { qemuRig } from "./qemu_rig.ts";
import type { Fitting, Rig } from "./rig.ts";

const LIMIT_MS = 1500;
/** Each of QEMU's accesses is a trip to another process. */
const QEMU_LIMIT_MS = 10_000;
/** How much a call may sleep before it is taken to be waiting for nothing. */
const LONGEST_SLEEP_MS = 60_000;
const QEMU_SLEEP_MS = 5000;
const DMA_PAGE = 64 * 1024;
const DMA_ROOM_LEFT = 512;

/** What a check does to a driver's hardware. */
export class DriverHands {
  readonly given: Hardware;
  readonly #rig: Rig & Partial<OurRig>;
  readonly #guard: LoopGuard;
  readonly #enabled = new Set<number>();
  readonly #written = new Set<number>();
  #interruptsAreOn = false;
  #sleptMs = 0;
  /** The student's code might catch an error, so it is thrown again when the call ends. */
  #misuse: Error | undefined;

  /** With `qemu`, the folder in which one has been started, its chips are used. */
  constructor(memory: BoardMemory, driver: string, fitting: Fitting, qemu: string | undefined) {
    const rig: Rig & Partial<OurRig> = this.#rig = qemu
      ? qemuRig(qemu, fitting)
      : ourRig(memory, driver, fitting, (line) => {
        throw this.#misuse ??= new Error(line.replace(/^\S+:\d+ /, ""));
      });
    const doing = () => qemu ? "on QEMU's chips" : polling(new Board(memory), driver);
    this.#guard = new LoopGuard(qemu ? QEMU_LIMIT_MS : LIMIT_MS, processorMs, doing);
    const io = Object.fromEntries(
      (["inb", "inw", "inl", "outb", "outw", "outl"] as const).map((name) => [
        name,
        (port: number, value: number) => {
          if (!Number.isInteger(port)) throw new Error(`${name} was given the port ${port}`);
          if (name === "outb") this.#written.add(port);
          this.#guard.tick();
          rig.tick?.();
          return rig.hardware.io[name](port, value);
        },
      ]),
    ) as unknown as Ports;
    const interrupts = {
      enable: (irq: number) => this.#enable(irq),
      wait: (irq: number, timeoutMs: number) => this.#wait(irq, timeoutMs),
    };
    this.given = { ...rig.hardware, io, interrupts };
    // A buffer that is not aligned is to cross a DMA page, as one day it would.
    rig.hardware.dma.allocate("taken", DMA_PAGE - DMA_ROOM_LEFT, DMA_PAGE);
  }

  /** Runs the student's code. Interrupts come on after the first call, which is the `init`. */
  run<T>(call: () => T): T | number {
    this.#sleptMs = 0;
    this.#rig.rest?.();
    const result = this.#guard.run(call);
    if (this.#misuse) throw this.#misuse;
    if (!this.#interruptsAreOn) this.#enabled.forEach(this.#rig.hardware.interrupts.enable);
    this.#interruptsAreOn = true;
    return result;
  }

  enabled(): number[] {
    return [...this.#enabled];
  }

  /** The ports to which the driver has ever written a byte. */
  written(): number[] {
    return [...this.#written];
  }

  /** Takes an interrupt, if one has come or comes in time. */
  interrupted(irq: number, timeoutMs: number): boolean {
    return this.#rig.hardware.interrupts.wait(irq, timeoutMs);
  }

  inb(port: number): number {
    return this.#rig.probe.inb(port);
  }

  outb(port: number, value: number, times = 1): void {
    for (let i = 0; i < times; i++) this.#rig.probe.outb(port, value);
  }

  press(scancode: number): void {
    this.#rig.press(scancode);
  }

  frame(): Frame {
    return this.#rig.frame();
  }

  send(port: number, bytes: Uint8Array): void {
    this.#rig.send(port, bytes);
  }

  collect(port: number): Uint8Array {
    return this.#rig.collect(port);
  }

  #enable(irq: number): void {
    this.#enabled.add(irq);
    if (this.#interruptsAreOn) this.#rig.hardware.interrupts.enable(irq);
  }

  #wait(irq: number, timeoutMs: number): boolean {
    this.#guard.tick();
    if (this.#rig.hardware.interrupts.wait(irq, Math.min(timeoutMs, QEMU_SLEEP_MS))) return true;
    if ((this.#sleptMs += timeoutMs) < LONGEST_SLEEP_MS) return false;
    const why = !this.#interruptsAreOn
      ? "interrupts are off until the init returns"
      : this.#enabled.has(irq)
      ? "the chip never raised it"
      : "that line was never enabled";
    throw new Error(`waited for ever for IRQ ${irq}: ${why}`);
  }
}

/** What a file system gets: a disk that explains a request that no real one would take. */
export class DiskHands {
  readonly given: BlockDevice;
  readonly #guard: LoopGuard;
  #last = "";

  constructor(bytes: Uint8Array, readOnly: boolean) {
    const disk = memoryDisk(bytes, readOnly);
    this.#guard = new LoopGuard(LIMIT_MS, processorMs, () => `while calling ${this.#last}`);
    const watched = (move: "read" | "write") => (position: number, part: Uint8Array) => {
      this.#last = `disk.${move}(${position}, <${part.length} bytes>)`;
      this.#guard.tick();
      if (move === "write" && readOnly) throw new Error(`${this.#last}: nothing is to be written`);
      if (disk[move](position, part) >= 0) return part.length;
      throw new Error(`${this.#last} is not whole sectors inside the disk's ${disk.size} bytes`);
    };
    this.given = { references: 1, size: disk.size, read: watched("read"), write: watched("write") };
  }

  run<T>(call: () => T): T | number {
    return this.#guard.run(call);
  }
}
