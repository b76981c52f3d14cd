import assert from "node:assert/strict";
import { HORNERO, spawnHornero } from "../support/machine.ts";
import { until } from "../support/until.ts";

/** A port that was free a moment ago. */
function freePort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

Deno.test("a driver that stands at a breakpoint is not taken for hung", async () => {
  const address = `127.0.0.1:${freePort()}`;
  const line = "head -c 1 /fdd0 > /null && dmesg";
  const args = [
    "run",
    `--inspect-wait=${address}`,
    ...HORNERO.slice(1),
    "exec",
    "--snapshot",
    line,
  ];
  const child = spawnHornero([], { args, stderr: "null" });
  const targets = () => fetch(`http://${address}/json`).then((it) => it.json(), () => []);
  const target = await until(async () => (await targets())[0]);
  const socket = new WebSocket(target.webSocketDebuggerUrl);
  let id = 0;
  const call = (method, params) => JSON.stringify({ id: ++id, method, params });
  const toWorker = (sessionId, ...words) =>
    socket.send(call("NodeWorker.sendMessageToWorker", { sessionId, message: call(...words) }));
  const paused = Promise.withResolvers();
  socket.onopen = () => {
    socket.send(call("NodeWorker.enable", { waitForDebuggerOnStart: true }));
    socket.send(call("Runtime.runIfWaitingForDebugger"));
  };
  socket.onmessage = ({ data }) => {
    const { method, params } = JSON.parse(data);
    if (
      method === "NodeWorker.attachedToWorker" && params.workerInfo.url.includes("drivers/fdd/")
    ) {
      toWorker(params.sessionId, "Debugger.enable");
      // Lines move when types are stripped, so the condition picks out `prepareDma`.
      const where = { urlRegex: "drivers/fdd/dma\\.ts$", condition: "toMemory" };
      for (let lineNumber = 0; lineNumber < 50; lineNumber++) {
        toWorker(params.sessionId, "Debugger.setBreakpointByUrl", { ...where, lineNumber });
      }
    }
    if (method === "NodeWorker.attachedToWorker") {
      toWorker(params.sessionId, "Runtime.runIfWaitingForDebugger");
    }
    if (params?.message?.includes('"Debugger.paused"')) paused.resolve(params.sessionId);
  };
  const session = await paused.promise;
  // The watchdog gives a driver one second, so it has looked at this one twice by then.
  await new Promise((resolve) => setTimeout(resolve, 2500));
  toWorker(session, "Debugger.disable");
  let log = "";
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
    // Deno does not exit while a debugger is attached.
    socket.close();
    log += text;
  }
  assert.equal((await child.status).code, 0);
  assert.match(log, /fdd0: fat12/);
  assert.doesNotMatch(log, /restart/);
});
