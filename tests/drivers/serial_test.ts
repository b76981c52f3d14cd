/** One suite for the serial driver, on our UARTs and on QEMU's. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { setImmediate as turn } from "node:timers/promises";
import { SerialDriver } from "../../drivers/serial/driver.ts";
import { attachSerial } from "../../hw/host/serial/serial.ts";
import { Uart, UARTS } from "../../hw/uart/uart.ts";
import { WOULD_BLOCK } from "../../kernel/abi/char_server.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { Control, Mode, Signal, Terminal } from "../../kernel/abi/syscalls.ts";
import { QEMU_TOOLS, qemuHardware } from "../qemu/hardware.ts";
import { testHardware } from "../support/hardware.ts";
import { seeded } from "../support/random.ts";
import { dial } from "../support/serial_client.ts";
import { testWith } from "../support/tools.ts";

const BOTH = Mode.READ | Mode.WRITE;
const HOST = "127.0.0.1";
/** COM1 and COM3, which share an IRQ. */
const PLUGGED = [0, 2];

async function onOurs(stack) {
  const hardware = testHardware((board) => UARTS.map((_, number) => new Uart(board, number)));
  const specs = PLUGGED.map((number) => [number, { kind: "listen", hostname: HOST, port: 0 }]);
  const cables = await attachSerial(hardware.boardMemory, new Map(specs), {
    images: [],
    lose: assert.fail,
  });
  stack.defer(cables.detach);
  const clients = [];
  for (const address of cables.addresses.values()) clients.push(stack.use(await dial(address)));
  return { hardware, clients };
}

/** QEMU connects to us, so no port has to be guessed. */
async function onQemu(stack) {
  const listeners = PLUGGED.map(() => stack.use(Deno.listen({ hostname: HOST, port: 0 })));
  const args = listeners.flatMap(({ addr }, at) => [
    ...["-chardev", `socket,id=com${at},host=${HOST},port=${addr.port},nodelay=on`],
    ...["-device", `isa-serial,chardev=com${at},index=${PLUGGED[at]}`],
  ]);
  const hardware = stack.use(qemuHardware({ args }));
  const clients = [];
  for (const listener of listeners) clients.push(stack.use(await dial(await listener.accept())));
  return { hardware, clients };
}

/** Plays the server loop. `stopEvery` stops the driver at random port accesses, that far apart. */
function serve(hardware, stopEvery = Infinity) {
  const random = seeded(7);
  let left = stopEvery;
  const stopping = (access) => (...args) => {
    if (--left > 0) return access(...args);
    left = 1 + random.next(stopEvery);
    throw new RangeError("stopped");
  };
  const io = { inb: stopping(hardware.io.inb), outb: stopping(hardware.io.outb) };
  let driver = new SerialDriver({ ...hardware, io });
  return async function ask(request) {
    for (const deadline = Date.now() + 120_000; Date.now() < deadline; await turn()) {
      try {
        driver ??= new SerialDriver({ ...hardware, io });
        if (hardware.interrupts.wait(4, 0)) driver.interrupt(4);
        driver.idle();
      } catch (error) {
        assert.equal(error.message, "stopped");
        driver = undefined;
        continue;
      }
      const result = request(driver);
      if (result !== WOULD_BLOCK) return result;
    }
    assert.fail(`No answer to ${request}`);
  };
}

/** Sends random bytes each way at once. The driver's reader stalls for one turn in three. */
async function exchange(ask, minor, client, size) {
  const random = seeded(minor);
  const [inward, outward, read] = [random.bytes(size), random.bytes(size), Buffer.alloc(size)];
  const handle = await ask((driver) => driver.open(minor, BOTH));
  const sending = client.send(inward);
  let [got, put] = [0, 0];
  await ask((driver) => {
    if (put < size) put += Math.max(driver.write(handle, outward.subarray(put)), 0);
    if (random.next(3) > 0) got += Math.max(driver.read(handle, read.subarray(got)), 0);
    return got === size && client.bytes().length >= size ? 0 : WOULD_BLOCK;
  });
  await sending;
  assert.ok(read.equals(inward) && client.bytes().equals(outward));
}

for (const [name, start, tools] of [["our", onOurs, []], ["QEMU's", onQemu, QEMU_TOOLS]]) {
  const test = (behaviour, stopEvery, body) =>
    testWith(tools, `SerialDriver on ${name} UART ${behaviour}`, async () => {
      await using stack = new AsyncDisposableStack();
      const { hardware, clients } = await start(stack);
      await body(serve(hardware, stopEvery), clients);
    });

  test("finds its ports, and serves two on one IRQ [R8, R9]", Infinity, async (ask, clients) => {
    for (const absent of [1, 3, 4]) {
      assert.equal(await ask((driver) => driver.open(absent, BOTH)), -Errno.ENXIO);
    }
    await Promise.all(PLUGGED.map((minor, at) => exchange(ask, minor, clients[at], 1000)));
  });

  test("carries 64 KiB each way at once", Infinity, (ask, [client]) => {
    return exchange(ask, 0, client, 64 * 1024);
  });

  test("loses nothing when it is stopped at any access", 150, (ask, [client]) => {
    return exchange(ask, 0, client, 3000);
  });

  test("edits lines, takes each Enter as one and Ctrl+C", Infinity, async (ask, [client]) => {
    const handle = await ask((driver) => driver.open(0, BOTH));
    await ask((driver) => driver.control(handle, Control.AWAIT_CARRIER, 0));
    await ask((driver) => driver.control(handle, Control.SET_TERMINAL, Terminal.COOKED));
    await client.send("ax\x7f\rb\r\nc\r\0d\n");
    const into = Buffer.alloc(16);
    for (const line of ["a\n", "b\n", "c\n", "d\n"]) {
      assert.equal(
        into.toString("utf8", 0, await ask((driver) => driver.read(handle, into))),
        line,
      );
    }
    await client.send("\x03");
    assert.equal(await ask((driver) => driver.takeSignal(handle)), Signal.INTERRUPT);
    await ask((driver) => driver.write(handle, Buffer.from("bye\n")));
    await ask(() => client.text() === "bye\r\n" ? 0 : WOULD_BLOCK);
  });
}
