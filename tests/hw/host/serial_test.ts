import assert from "node:assert/strict";
import { createBoard } from "../../../hw/board.ts";
import { attachSerial, parseSerialSpec } from "../../../hw/host/serial/serial.ts";
import { TelnetPeer } from "../../../hw/host/serial/telnet.ts";
import { Memory } from "../../../kernel/abi/ipc/memory.ts";
import { scratch } from "../../support/scratch.ts";

const attach = (...specs) =>
  attachSerial(createBoard(new Memory().buffer), new Map(specs.map(parseSerialSpec).entries()), {
    images: [],
    lose: assert.fail,
  });
const oneLine = (cause) => (error) =>
  error.name === "SystemError" && cause.test(error.message) && !error.message.includes("\n");

Deno.test("parseSerialSpec() reads each form, and refuses the rest in one line", () => {
  const specs = ["listen:0", "telnet:[::1]:23", "connect:my-pc.lan:65535", "file:a:b c"];
  assert.deepEqual(specs.map(parseSerialSpec), [
    { kind: "listen", hostname: "127.0.0.1", port: 0 },
    { kind: "telnet", hostname: "::1", port: 23 },
    { kind: "connect", hostname: "my-pc.lan", port: 65535 },
    { kind: "file", path: "a:b c" },
  ]);
  for (const bad of ["", "4555", "listen:", "listen:x", "listen::1", "file:", "tcp:1", "a\nb"]) {
    assert.throws(() => parseSerialSpec(bad), oneLine(/listen:\[HOST:\]PORT/));
  }
  for (const bad of ["listen:65536", "connect:here:0"]) {
    assert.throws(() => parseSerialSpec(bad), oneLine(/port must be/));
  }
});

Deno.test("attachSerial() names the cause of a failure, and leaves all else as it was", async () => {
  using folder = scratch();
  const path = folder.path("kept");
  Deno.writeTextFileSync(path, "kept");
  const cables = await attach("listen:0");
  const { port } = cables.addresses.get(0);
  await assert.rejects(attach(`file:${path}`, `telnet:${port}`), oneLine(/\d: the port is in use/));
  await cables.detach();
  await assert.rejects(attach(`connect:127.0.0.1:${port}`), oneLine(/refused/));
  await assert.rejects(attach(`listen:${port}`, `file:${path}/x`), oneLine(/kept\/x/));
  using inUse = Deno.openSync(path);
  inUse.lockSync();
  await assert.rejects(attach(`listen:${port}`, `file:${path}`), oneLine(/is in use by a machine/));
  assert.equal(Deno.readTextFileSync(path), "kept");
});

Deno.test("TelnetPeer takes commands out of the data, wherever a packet ends", async () => {
  // Data, DO ECHO, DO STATUS, WILL TTYPE, a size of 255×24, 0xFF, NOP, an interrupt, data.
  const wire = Uint8Array.fromHex("41fffd01fffd05fffb18fffa1f00ffff0018fff0fffffff1fff40d0042");
  for (let split = 0; split <= wire.length; split++) {
    const packets = [wire.slice(0, split), wire.slice(split)];
    let [data, replies] = ["", ""];
    const peer = new TelnetPeer({
      read: () => packets.shift(),
      write: (bytes) => replies += bytes.toHex(),
    });
    for (let bytes; (bytes = await peer.read());) data += bytes.toHex();
    assert.equal(data, "41" + "ff18ff0000" + "ffff030d0042");
    assert.equal(replies, "fffb01fffb03fffb00fffd03fffd00fffd1f" + "fffc05fffe18");
  }
});
