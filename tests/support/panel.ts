/** A machine with its front panel, started as a user starts it, and a client that is no browser. */
import assert from "node:assert/strict";
import { spawnHornero } from "./machine.ts";
import { until } from "./until.ts";

/** `await using panel = await startPanel()`. `command` is `boot` and its options. */
export async function startPanel(command = ["boot", "--snapshot"], options = {}) {
  const child = spawnHornero([...command, "--headless", "--panel"], { stdout: "null", ...options });
  let [errors, ended] = ["", false];
  const status = (async () => {
    for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) errors += text;
    ended = true;
    return (await child.status).code;
  })();
  await until(() => errors.includes("\n") || ended);
  const [address] = /http:\/\/127\.0\.0\.1:\d+\/\w+\/$/.exec(errors.split("\n")[0]) ??
    assert.fail(errors);
  const post = (name, body) => fetch(address + name, { method: "POST", body });
  return {
    address,
    pid: child.pid,
    status,
    post,
    errors: () => errors,
    /** Gives an order that must succeed, and returns its result. */
    async ask(name, ...args) {
      const response = await post(name, JSON.stringify(args));
      const text = await response.text();
      assert.equal(response.status, 200, text);
      return JSON.parse(text).result;
    },
    async [Symbol.asyncDispose]() {
      if (!ended) child.kill("SIGTERM");
      await status;
    },
  };
}

/** Follows the updates as a page does: `await using page = await follow(panel)`. */
export async function follow({ address }) {
  const reader = (await fetch(`${address}events`)).body.pipeThrough(new TextDecoderStream())
    .getReader();
  const page = {
    flows: [],
    steps: [],
    moments: [],
    lights: [],
    text: () => page.screen?.rows.map((runs) => runs.map(([text]) => text).join("")).join("\n"),
    waitFor: (pattern) => until(() => pattern.test(page.text() ?? ""), page.text),
    async close() {
      await reader.cancel();
      await reading;
    },
    [Symbol.asyncDispose]: () => page.close(),
  };
  const reading = (async () => {
    for (let rest = "", part; !(part = await reader.read()).done;) {
      const updates = (rest + part.value).split("\n\n");
      rest = updates.pop();
      for (const update of updates) {
        const { flows = [], steps = [], moments = [], lights = [], ...state } = JSON.parse(
          update.slice("data: ".length),
        );
        Object.assign(page, state);
        for (const [name, news] of Object.entries({ flows, steps, moments, lights })) {
          page[name].push(...news);
        }
      }
    }
  })();
  await until(() => page.screen);
  return page;
}
