/** The shell on COM1, with real `nc` and `telnet` where they can show it. */
import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { bootMachine } from "../support/machine.ts";
import { dial } from "../support/serial_client.ts";
import { tmux } from "../support/tmux.ts";
import { testWith } from "../support/tools.ts";
import { until } from "../support/until.ts";

const PROMPT = /[$#] $/m;
const withShell = (com1 = "listen:0") => bootMachine({ init: true, com1 });
const running = async (machine, name) => (await machine.output("ps")).includes(name);

async function nc({ hostname, port }, input) {
  const args = ["-c", 'printf "$0" | nc -N "$1" "$2"', input, hostname, String(port)];
  return new TextDecoder().decode((await new Deno.Command("sh", { args }).output()).stdout);
}

testWith(
  ["nc"],
  "nc gets its replies after a half-close, and each client a new shell",
  async () => {
    await using machine = await withShell();
    const { com1 } = machine.addresses;
    const first = await nc(com1, "mine=1; sleep 0.3; echo one $((6 * 7))\\n");
    assert.match(first, /one 42\r\n/);
    assert.ok(!first.includes("\x1b") && !first.includes("mine"), "no escapes and no echo");
    for (let client = 0; client < 8; client++) {
      const text = await nc(com1, `echo "<${client}$mine>"; exit\\necho left over\\n`);
      assert.deepEqual(text.match(/<.*>|left over|busy/g), [`<${client}>`]);
    }
    const enters = await nc(com1, "cat > f\\ra\\r\\nb\\r\\0c\\n\\4wc -l < f\\necho no newline");
    assert.match(enters, /\b3\r\n.*was not run/);
    assert.doesNotMatch(enters, /no newline/);
  },
);

Deno.test("a second client is told that the line is busy, and the first goes on", async () => {
  await using machine = await withShell();
  using first = await dial(machine.addresses.com1);
  await first.waitFor(PROMPT);
  using second = await dial(machine.addresses.com1);
  await second.send("poweroff\n");
  assert.equal(await second.rest(), "The line is busy.\r\n");
  await first.send("echo $((40 + 2)); exit\n");
  assert.match(await first.rest(), /42\r\n/);
});

Deno.test("a hang-up ends the shell and its program, whose output stops with it", async () => {
  await using machine = await withShell();
  for (const [command, sign] of [["yes secret", /secret/], ["echo ok; sleep 1000", /ok/]]) {
    using client = await dial(machine.addresses.com1);
    await client.send(`${command}\necho secret\n`);
    await client.waitFor(sign);
    assert.match(client.text(), /^Welcome/);
  }
  using last = await dial(machine.addresses.com1);
  await last.send("echo $((40 + 2)); exit\n");
  assert.deepEqual((await last.rest()).match(/42|secret/g), ["42"]);
  assert.ok(!await running(machine, "sleep") && !await running(machine, "yes"));
});

Deno.test("a job that outlives its login holds no line and reaches no later client", async () => {
  await using machine = await withShell();
  {
    using client = await dial(machine.addresses.com1);
    await client.send("(trap '' HUP; while :; do echo secret; sleep 0.02; done) &\n");
    await client.waitFor(/secret\r\n/);
    await client.send("exit\n");
    await client.rest();
  }
  using next = await dial(machine.addresses.com1);
  await next.send("sleep 0.2; echo $((40 + 2)); exit\n");
  assert.deepEqual((await next.rest()).match(/42|secret/g), ["42"]);
});

Deno.test("a login goes on through restarts of the serial driver", async () => {
  await using machine = await withShell();
  using client = await dial(machine.addresses.com1);
  await client.send("kept=yes\n");
  for (let round = 0; round < 3; round++) {
    await client.send(`kill serial; echo $kept ${round}\n`);
    await client.waitFor(new RegExp(`yes ${round}`));
  }
  assert.match(await machine.output("dmesg"), /serial.*(restart|start).*/i);
});

testWith(
  ["tmux", "telnet"],
  "telnet gets one echo, editing, UTF-8, its size and Ctrl+C",
  async () => {
    await using machine = await withShell("telnet:0");
    const { hostname, port } = machine.addresses.com1;
    using pane = tmux(`telnet ${hostname} ${port}; echo telnet ended`, { columns: 120, rows: 40 });
    await pane.waitFor(/[$#]$/m);
    pane.type("echo añoXX");
    pane.press("BSpace", "BSpace", "Left", "Left", "Left", "u", "Enter");
    assert.equal((await pane.waitFor(/^uaño$/m)).match(/echo uaño/g).length, 1);
    pane.type(`cho ${"x".repeat(95)}`);
    pane.press("Home", "e", "Enter");
    assert.match(await pane.waitFor(/^x{95}$/m), /[$#] echo x{95}$/m);
    pane.type("sleep 1000\n");
    await until(() => running(machine, "sleep"));
    pane.press("C-c");
    await until(async () => !await running(machine, "sleep"));
    pane.type("echo status $?; exit\n");
    assert.match(await pane.waitFor(/^telnet ended/m), /^status 130$/m);
  },
);

Deno.test("clients that drop their connection at any moment leave the line usable", async () => {
  await using machine = await withShell("telnet:0");
  const { hostname, port } = machine.addresses.com1;
  for (let client = 0; client < 12; client++) {
    // Being refused may reset the connection, and is as good an end as any.
    const socket = connect(port, hostname).on("error", () => socket.destroy());
    await once(socket, "connect");
    if (client % 2) socket.write("yes secret\r");
    if (client % 3) await once(socket, "data");
    socket.resetAndDestroy();
  }
  const text = await until(async () => {
    using client = await dial(machine.addresses.com1);
    await client.send("echo $((40 + 2)); exit\r");
    return !(await client.rest()).includes("busy") && client.text();
  });
  assert.deepEqual(text.match(/42\r|secret/g), ["42\r"]);
});

Deno.test("telnet: a character may come in two packets, and DONT ECHO is obeyed", async () => {
  await using machine = await withShell("telnet:0");
  const [DO_ECHO, DONT_ECHO, WONT_ECHO] = [253, 254, 252].map((verb) =>
    Uint8Array.of(255, verb, 1)
  );
  using client = await dial(machine.addresses.com1);
  await client.send(DO_ECHO);
  await client.waitFor(/\$ /);
  await client.send(Uint8Array.of(...new TextEncoder().encode("echo '<a"), 0xc3));
  await machine.output("sleep 0.3");
  await client.send(Uint8Array.of(0xb1, 0x7f));
  await client.send(">'\r");
  await client.waitFor(/<a>\r\n[^]*\$ /);

  await client.send(DONT_ECHO);
  await client.send("echo $((40 + 2)) # unseen\r\nread a\r\nunseen\r\nexit\r\n");
  assert.deepEqual((await client.rest()).match(/42|unseen/g), ["42"]);
  assert.ok(client.bytes().includes(WONT_ECHO));
});
