/** A TCP client of a serial port, which gathers all that it is sent. */
import { Buffer } from "node:buffer";
import { until } from "./until.ts";

/** Connects to an address, or takes a socket: `using client = await dial(machine.addresses.com1)`. */
export async function dial(to) {
  const socket = to.readable ? to : await Deno.connect(to);
  const chunks = [];
  const client = {
    socket,
    closed: false,
    bytes: () => Buffer.concat(chunks),
    text: () => client.bytes().toString(),
    send: (data) => sendAll(socket, Buffer.from(data)),
    waitFor: (pattern) =>
      until(() => pattern.test(client.text()), () => `${pattern} in ${client.text()}`),
    /** Waits for the other end to close, and returns all the text. */
    async rest() {
      await until(() => client.closed, () => `the end of ${client.text()}`);
      return client.text();
    },
    [Symbol.dispose]: () => client.closed || reader.cancel(),
  };
  const reader = socket.readable.getReader();
  (async () => {
    for (let read; !(read = await reader.read()).done;) chunks.push(read.value);
  })().catch((error) => chunks.push(Buffer.from(`<${error.name}>`)))
    .finally(() => client.closed = true);
  return client;
}

export async function sendAll(socket, bytes) {
  for (let sent = 0; sent < bytes.length;) sent += await socket.write(bytes.subarray(sent));
}
