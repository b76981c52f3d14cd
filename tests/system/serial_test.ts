/** Raw bytes over each kind of cable, through a whole machine. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { bootMachine } from "../support/machine.ts";
import { seeded } from "../support/random.ts";
import { scratch } from "../support/scratch.ts";
import { dial } from "../support/serial_client.ts";

const assertSame = (actual, expected) => assert.equal(Buffer.compare(actual, expected), 0);

Deno.test("a serial port opens by number, and one with no cable is absent [R8, R9]", async () => {
  await using machine = await bootMachine({ com2: "listen:0", com4: "listen:0" });
  await machine.output("echo two > /serial1; echo four > /serial3; echo more > /serial1");
  using two = await dial(machine.addresses.com2);
  using four = await dial(machine.addresses.com4);
  await Promise.all([two.send("2"), four.send("4")]);
  assert.equal(await machine.output("head -c 1 /serial3; head -c 1 /serial1"), "42");
  assert.match((await machine.run("cat /serial0")).stderr, /No such device or address/);
  await machine.powerOff();
  assert.deepEqual([await two.rest(), await four.rest()], ["two\nmore\n", "four\n"]);
});

Deno.test("a raw client that half-closes gets a later program's reply, then the end", async () => {
  await using machine = await bootMachine({ com1: "listen:0" });
  using client = await dial(machine.addresses.com1);
  await client.send(seeded(1).bytes(300_000));
  await client.socket.closeWrite();
  await machine.output("wc -c > /serial0 < /serial0");
  assert.match(await client.rest(), /^ *300000\n$/);
});

Deno.test("two machines cabled together pass every byte, through driver crashes", async () => {
  const bytes = seeded(2).bytes(1 << 20);
  await using listener = await bootMachine({ com1: "listen:0", faults: ["crash:serial:40"] });
  const { hostname, port } = listener.addresses.com1;
  await using caller = await bootMachine({ com3: `connect:${hostname}:${port}` });
  const received = listener.run("cat /serial0");
  await caller.output("cat > /serial2", { input: bytes });
  await caller.powerOff();
  assertSame((await received).bytes, bytes);
});

Deno.test("a connect: port whose other end has gone reads as ended and refuses writes", async () => {
  using server = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  await using machine = await bootMachine({ com1: `connect:127.0.0.1:${server.addr.port}` });
  (await server.accept()).close();
  for (let attempt = 0; attempt < 2; attempt++) {
    assert.match((await machine.run("yes > /serial0")).stderr, /Input\/output error/);
    assert.equal(await machine.output("cat /serial0"), "");
  }
});

Deno.test("a file: port holds all that was written by power-off, and reads as empty", async () => {
  using folder = scratch();
  const bytes = seeded(3).bytes(500_000);
  Deno.writeFileSync(folder.path("log"), seeded(4).bytes(600_000));
  {
    await using machine = await bootMachine({ com1: `file:${folder.path("log")}` });
    assert.equal(await machine.output("cat /serial0; cat > /serial0", { input: bytes }), "");
  }
  assertSame(Deno.readFileSync(folder.path("log")), bytes);
});

Deno.test("a telnet: port doubles 0xFF, and passes every value both ways", async () => {
  await using machine = await bootMachine({ com1: "telnet:0" });
  const all = Array.from({ length: 256 }, (_, byte) => byte);
  const onTheWire = Buffer.from([...all, 0xff]);
  using client = await dial(machine.addresses.com1);
  await client.send(onTheWire);
  const { bytes } = await machine.run("head -c 256 /serial0 | tee /serial0");
  assertSame(bytes, Uint8Array.from(all));
  await machine.powerOff();
  await client.rest();
  assertSame(client.bytes().subarray(-onTheWire.length), onTheWire);
});
