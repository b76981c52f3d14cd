/**
 * The serial driver: COM1 to COM4 as character devices.
 *
 * A request only moves bytes to or from a port's queues, which are in kept memory. The interrupt
 * handler moves them between those and the chip. So a restart at any port access loses none.
 */
import { type CharDriver, WOULD_BLOCK } from "../../kernel/abi/char_server.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import type { Hardware } from "../../kernel/abi/hardware.ts";
import { Mode } from "../../kernel/abi/syscalls.ts";
import { MAX_HANDLES } from "./handles.ts";
import { SerialPort } from "./port.ts";
import { COM_PORTS, UartPorts } from "./uart.ts";

/** Power-off waits for output that is on its way, unless the other end takes none for this long. */
const STOP_PATIENCE_MS = 5000;

/** The driver of `/serial0` to `/serial3`. A handle holds a port's number and one of its handles. */
export class SerialDriver implements CharDriver {
  readonly #ports = new Map<number, SerialPort>();
  #stopping: { left: number; deadline: number } | undefined;

  constructor({ io, interrupts, keep }: Hardware) {
    COM_PORTS.forEach(({ base, irq }, number) => {
      const uart = new UartPorts(io, base);
      if (!uart.probe()) return;
      const port = new SerialPort(uart, (part, size) => keep(`serial ${number} ${part}`, size));
      this.#ports.set(number, port);
      interrupts.enable(irq);
    });
    this.idle();
  }

  open(minor: number, mode: number): number {
    const handle = this.#ports.get(minor)?.open((mode & Mode.READ) !== 0) ?? -Errno.ENXIO;
    return handle < 0 ? handle : minor * MAX_HANDLES + handle;
  }

  read(handle: number, into: Uint8Array): number {
    return this.#portOf(handle).read(handle % MAX_HANDLES, into);
  }

  write(handle: number, bytes: Uint8Array): number {
    return this.#portOf(handle).write(handle % MAX_HANDLES, bytes);
  }

  flush(handle: number): number {
    return this.#portOf(handle).flush(handle % MAX_HANDLES);
  }

  poll(handle: number): number {
    return this.#portOf(handle).poll(handle % MAX_HANDLES);
  }

  control(handle: number, control: number, value: number): number {
    return this.#portOf(handle).control(handle % MAX_HANDLES, control, value);
  }

  takeSignal(handle: number): number {
    return this.#portOf(handle).takeSignal(handle % MAX_HANDLES);
  }

  interrupt(irq: number): void {
    for (const [number, port] of this.#ports) {
      if (COM_PORTS[number]!.irq === irq) port.interrupt();
    }
  }

  idle(): number {
    let soonest = this.#stopping ? this.#stopping.deadline - performance.now() : Infinity;
    for (const port of this.#ports.values()) soonest = Math.min(soonest, port.tend());
    return Math.max(soonest, 0);
  }

  stop(): number {
    let left = 0;
    for (const port of this.#ports.values()) left += port.undelivered;
    if (this.#stopping?.left !== left) {
      this.#stopping = { left, deadline: performance.now() + STOP_PATIENCE_MS };
    }
    if (left > 0 && performance.now() < this.#stopping.deadline) return WOULD_BLOCK;
    this.#stopping = undefined;
    return left === 0 ? 0 : -Errno.EIO;
  }

  #portOf(handle: number): SerialPort {
    return this.#ports.get(Math.floor(handle / MAX_HANDLES))!;
  }
}
