/**
 * The serial port, the floppy drive, and a driver's restart.
 *
 * The serial rows have a TCP client on loopback. Nothing caches a raw disk, so the floppy's reads and
 * the one after a restart really reach the driver.
 */
import assert from "node:assert/strict";
import { numbers, timed } from "../commands.ts";
import { assertCopy } from "../disk_tools.ts";

const SERIAL_SIZE = 2_000_000;
const FLOPPY_SIZE = 1440 * 1024;

/** A row in which `transfer` moves a file's bytes over COM1, and leaves them in `/host/copy`. */
function serialRow(name, work, transfer) {
  return {
    name,
    work,
    unit: "ms",
    limit: 1000,
    async prepare(shop) {
      const original = await shop.randomFile("data", SERIAL_SIZE);
      const machine = await shop.machine({ com1: "listen:0", notify() {} });
      const socket = shop.use(await Deno.connect(machine.addresses.com1));
      // The last close of the port hangs up, so one program holds it open for all the samples.
      await machine.output("sleep 1000 < /serial0 > /null 2>&1 &");
      return {
        async ours() {
          const ms = await transfer(shop, machine, socket);
          await assertCopy(shop.path("copy"), original);
          return ms;
        },
      };
    },
  };
}

/** Calls a socket's `read` or `write` until all of `bytes` has been moved. */
async function moveAll(bytes, move) {
  for (let done = 0; done < bytes.length;) {
    const count = await move(bytes.subarray(done));
    assert.ok(count, `The line closed after ${done} bytes`);
    done += count;
  }
}

export const DEVICE_ROWS = [
  serialRow("serial-out", "Send 2 MB over COM1", async (shop, machine, socket) => {
    const bytes = new Uint8Array(SERIAL_SIZE);
    const ms = await timed(() =>
      Promise.all([
        machine.output("cat /host/data > /serial0"),
        moveAll(bytes, (rest) => socket.read(rest)),
      ])
    );
    Deno.writeFileSync(shop.path("copy"), bytes);
    return ms;
  }),
  serialRow("serial-in", "Receive 2 MB over COM1", (shop, machine, socket) => {
    const bytes = Deno.readFileSync(shop.path("data"));
    return timed(() =>
      Promise.all([
        machine.output(`head -c ${SERIAL_SIZE} /serial0 > /host/copy`),
        moveAll(bytes, (rest) => socket.write(rest)),
      ])
    );
  }),
  {
    name: "floppy-read",
    work: "Read a whole floppy",
    unit: "ms",
    limit: 100,
    async prepare(shop) {
      const floppy = await shop.randomFile("floppy.img", FLOPPY_SIZE);
      const machine = await shop.machine({ fdd1: floppy, readOnly: ["fdd1"], notify() {} });
      return {
        async ours() {
          const ms = await timed(() => machine.output("cat /fdd1 > /host/copy"));
          await assertCopy(shop.path("copy"), floppy);
          return ms;
        },
      };
    },
  },
  {
    name: "driver-restart",
    work: "From `kill` of the ATA driver to its next answer",
    unit: "ms",
    limit: 150,
    runs: 9,
    async prepare(shop) {
      const [program, machine] = [await shop.program("kill_driver"), await shop.machine()];
      const driver = async () => {
        const table = await machine.output("cat /proc/servers");
        const [, pid, restarts] = /^(\d+) +hdd +\w+ +(\d+)/m.exec(table);
        return { pid, restarts: Number(restarts) };
      };
      return {
        async ours() {
          const { pid, restarts } = await driver();
          const [ms] = numbers(await machine.output(`${program} ${pid} /hdd0`));
          assert.equal((await driver()).restarts, restarts + 1);
          return ms;
        },
      };
    },
  },
];
