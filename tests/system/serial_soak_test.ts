import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { setTimeout as stall } from "node:timers/promises";
import { Status } from "../../kernel/abi/ipc/endpoint.ts";
import { bootMachine } from "../support/machine.ts";
import { seeded } from "../support/random.ts";
import { sendAll } from "../support/serial_client.ts";
import { until } from "../support/until.ts";

const SOAK = Boolean(Deno.env.get("SOAK"));
const MIB = 2 ** 20;
const hash = (bytes) => createHash("sha256").update(bytes).digest("hex");

/** Sends random bytes each way at once, to readers that stall, and returns the seconds taken. */
async function exchange(machine, size) {
  const [inward, outward] = [seeded(1).bytes(size), seeded(2).bytes(size)];
  using socket = await Deno.connect(machine.addresses.com1);
  async function receive() {
    const [buffer, sum, random] = [new Uint8Array(65536), createHash("sha256"), seeded(3)];
    for (let total = 0; total < size;) {
      const count = await socket.read(buffer);
      sum.update(buffer.subarray(0, count));
      total += count;
      if (random.next(size / 8) < count) await stall(50);
    }
    return sum.digest("hex");
  }
  const start = performance.now();
  const reader = `{ head -c ${size / 2}; sleep 0.1; head -c ${size / 2}; } < /serial0 | sha256sum`;
  const [received, read] = await Promise.all([
    receive(),
    machine.output(reader),
    machine.output("cat > /serial0", { input: outward }),
    sendAll(socket, inward),
  ]);
  assert.equal(received, hash(outward));
  assert.equal(read.slice(0, 64), hash(inward));
  return (performance.now() - start) / 1000;
}

Deno.test("COM1 carries 16 MiB each way at once to readers that stall", async () => {
  await using machine = await bootMachine({ com1: "listen:0" });
  const seconds = await exchange(machine, 16 * MIB);
  if (SOAK) console.log(`serial: 16 MiB each way in ${seconds.toFixed(1)} s`);
});

Deno.test("COM1 loses and doubles nothing while its driver is killed over and over", async () => {
  await using machine = await bootMachine({ com1: "listen:0" });
  const size = (SOAK ? 32 : 1) * MIB;
  let [kills, done] = [0, false];
  const exchanged = exchange(machine, size).finally(() => done = true);
  const { endpoint } = machine.kernel.servers.all.find(({ spec }) => spec.name === "serial");
  while (!done) {
    // On a busy host, kills that went by the clock could each come before the new driver had begun.
    const goal = endpoint.get(Status.INTERRUPTS) + 3;
    await until(() => done || endpoint.get(Status.INTERRUPTS) > goal);
    kills += Number((await machine.run("kill serial")).status === 0);
  }
  await exchanged;
  assert.ok(kills > 0);
  if (SOAK) console.log(`serial: ${size / MIB} MiB each way through ${kills} kills`);
});
