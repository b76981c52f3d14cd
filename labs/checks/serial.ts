/** The checks of `serial.ts`. */
import { join } from "node:path";
import { CABLE_CAPACITY, UARTS } from "../../hw/uart/uart.ts";
import { Enable, FIFO_SIZE, LineControl, ModemControl, Register } from "../../hw/uart/registers.ts";
import { WOULD_BLOCK } from "../api.ts";
import { Bench, type Remote } from "../bench/bench.ts";
import {
  buffer,
  type Checks,
  expect,
  expectBytes,
  fail,
  Failure,
  show,
  type Trial,
} from "./trial.ts";

const EIGHT_N_1 = 0x03;
const PATIENCE_MS = 2000;
/** A handler that has not quietened its chip after this many runs never will. */
const MOST_INTERRUPTS = 200;
const READ_SIZE = 7;

export const checks: Checks = {
  async 8(trial) {
    const ports = somePorts(trial);
    const bench = await Bench.forDriver(trial, { ports });
    for (const port of ports) {
      const { base, irq } = UARTS[port]!;
      const read = (register: number) => bench.hands("inb", base + register);
      const needs = async (name: string, register: number, bits: number) =>
        expect(`left port ${port} without ${name}`, await read(register) & bits, bits);
      expect(`left the wrong LCR on port ${port}`, await read(Register.LINE_CONTROL), EIGHT_N_1);
      await needs("the interrupt for received bytes", Register.INTERRUPT_ENABLE, Enable.RECEIVED);
      await needs("OUT2, which connects its interrupt", Register.MODEM_CONTROL, ModemControl.OUT2);
      await needs("DTR", Register.MODEM_CONTROL, ModemControl.DTR);
      await bench.hands("outb", base + Register.LINE_CONTROL, LineControl.DLAB);
      const divisor = await read(Register.DATA) | await read(Register.INTERRUPT_ENABLE) << 8;
      expect(`left port ${port} with the wrong divisor for 115200 baud`, divisor, 1);
      if (!(await bench.hands("enabled")).includes(irq)) {
        throw new Failure(`did not enable IRQ ${irq}, which is port ${port}'s`);
      }
    }
  },

  async 9(trial) {
    const ports = somePorts(trial);
    const bench = await Bench.forDriver(trial, { ports });
    for (const port of [-1, 0, 1, 2, 3, 4].filter((port) => !ports.includes(port))) {
      expect("opened a port that is not there", await bench.call("serial_open", port), undefined);
    }
    const devices = new Map<number, Remote>();
    for (const port of ports) {
      devices.set(port, await bench.open(`serial${port}`, "serial_open", port));
    }
    await checkReceiving(trial, bench, devices);
    for (const [port, device] of devices) await checkSending(trial, bench, port, device);
    if (trial.qemu) return;
    await checkFullCable(bench, ports[0]!, devices.get(ports[0]!)!);
    await checkInMachine(trial);
  },
};

/** Three of the four. QEMU's ports cannot share a line, so there it is one for each line. */
function somePorts({ random, qemu }: Trial): number[] {
  return qemu ? [0, 1] : random.shuffled([0, 1, 2, 3]).slice(1);
}

/** Runs the handler for as long as a port's line interrupts. Returns whether it ran at all. */
async function handle(bench: Bench, port: number, patienceMs: number): Promise<boolean> {
  const { irq } = UARTS[port]!;
  let runs = 0;
  for (; await bench.hands("interrupted", irq, runs === 0 ? patienceMs : 0); runs++) {
    if (runs === MOST_INTERRUPTS) throw new Failure("never quietens the chip, which interrupts on");
    await bench.call("serial_interrupt", irq);
  }
  return runs > 0;
}

/** All ports get bytes at once, twice over, as a handler that forgets one would not bear. */
async function checkReceiving({ random }: Trial, bench: Bench, devices: Map<number, Remote>) {
  for (let round = 0; round < 2; round++) {
    const sent = new Map<number, Uint8Array>();
    for (const [port, device] of devices) {
      await handle(bench, port, 0);
      const result = await bench.on(device, "read", buffer(READ_SIZE));
      expect("is wrong when no byte is waiting", result, WOULD_BLOCK);
      sent.set(port, Uint8Array.of(0, 0xff, ...random.bytes(random.between(20, 40))));
    }
    for (const [port, bytes] of sent) await bench.hands("send", port, bytes);
    for (const port of sent.keys()) await handle(bench, port, 0);
    for (const [port, bytes] of sent) {
      const got: number[] = [];
      while (got.length < bytes.length) {
        const into = buffer(READ_SIZE);
        const count = await bench.on(devices.get(port)!, "read", into);
        if (count === WOULD_BLOCK && await handle(bench, port, PATIENCE_MS)) continue;
        requireCount(
          count,
          READ_SIZE,
          `when ${bytes.length - got.length} bytes were still to come`,
        );
        got.push(...into.subarray(0, count));
      }
      expectBytes("gave other bytes than were sent", Uint8Array.from(got), bytes);
    }
  }
}

async function checkSending({ random }: Trial, bench: Bench, port: number, device: Remote) {
  const bytes = random.bytes(random.between(40, 80));
  for (let done = 0; done < bytes.length;) {
    const count = await bench.on(device, "write", buffer(bytes.subarray(done)));
    if (count === WOULD_BLOCK && await handle(bench, port, PATIENCE_MS)) continue;
    requireCount(count, bytes.length - done, "when the cable had room");
    done += count;
  }
  const got: number[] = [];
  do got.push(...await bench.hands("collect", port)); while (
    got.length < bytes.length && await handle(bench, port, PATIENCE_MS)
  );
  got.push(...await bench.hands("collect", port));
  expectBytes("did not send the bytes that it took", Uint8Array.from(got), bytes);
}

/** A driver must not wait for a slow reader, and must be woken when there is room again. */
async function checkFullCable(bench: Bench, port: number, device: Remote): Promise<void> {
  await bench.hands("outb", UARTS[port]!.base, 0, CABLE_CAPACITY);
  let result = await bench.on(device, "write", buffer(FIFO_SIZE));
  // A driver may have a queue of its own, which has to fill first.
  for (let tries = 0; tries < FIFO_SIZE && Number(result) > 0; tries++) {
    result = await bench.on(device, "write", buffer(CABLE_CAPACITY));
  }
  expect("is wrong while the other end takes nothing", result, WOULD_BLOCK);
  await handle(bench, port, 0);
  await bench.hands("collect", port);
  if (!await handle(bench, port, 0)) {
    throw new Failure("would never be tried again: no interrupt came when the FIFO ran empty");
  }
}

async function checkInMachine(trial: Trial): Promise<void> {
  const { TestMachine } = await import("./machine.ts");
  const path = join(trial.scratch, "com1");
  const bytes = trial.random.bytes(1000);
  const options = { com1: `file:${path}` };
  const machine = await TestMachine.start(trial, { files: { "/bytes": bytes }, options });
  await machine.expectOutput("cat /disk/bytes >/serial0", "");
  await machine.powerOff();
  expectBytes("COM1 carried the wrong bytes", Deno.readFileSync(path), bytes);
}

function requireCount(count: unknown, most: number, when: string): asserts count is number {
  if (typeof count === "number" && count > 0 && count <= most) return;
  fail(`returned a wrong count ${when}`, show(count), `from 1 to ${most}`);
}
