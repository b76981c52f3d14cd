/** Who may speak to the panel, and how much. */
import assert from "node:assert/strict";
import { Pages } from "../../panel/pages.ts";
import { hornero } from "../support/machine.ts";
import { follow, startPanel } from "../support/panel.ts";

/** Sends a request as it is written, and gives the status. */
async function statusOf({ port }, lines, body = "") {
  using connection = await Deno.connect({ hostname: "127.0.0.1", port: Number(port) });
  await connection.write(new TextEncoder().encode([...lines, "", body].join("\r\n")));
  const reply = new Uint8Array(12);
  await connection.read(reply);
  return Number(new TextDecoder().decode(reply.subarray(9)));
}

Deno.test("the panel answers only its own page", async (t) => {
  await using panel = await startPanel();
  const url = new URL(panel.address);
  const get = (path, ...headers) => statusOf(url, [`GET ${path} HTTP/1.1`, ...headers]);
  const host = `Host: ${url.host}`;

  await t.step("every path needs the token", async () => {
    assert.equal(await get(url.pathname, host), 200);
    const wrong = `/${"0".repeat(32)}/`;
    for (const path of ["/", "/events", wrong, `${wrong}events`, `${url.pathname}../`]) {
      assert.equal(await get(path, host), 403, path);
    }
    assert.equal(await get(`${url.pathname}..%2f..%2fdeno.json`, host), 404);
  });

  await t.step("a foreign Host or Origin is refused", async () => {
    assert.equal(await get(url.pathname, `Host: localhost:${url.port}`), 200);
    assert.equal(await get(url.pathname, `Host: example.org:${url.port}`), 403);
    assert.equal(await get(url.pathname, host, `Origin: ${url.origin}`), 200);
    for (const origin of ["http://example.org", "null", "http://127.0.0.1:1"]) {
      assert.equal(await get(url.pathname, host, `Origin: ${origin}`), 403, origin);
    }
  });

  await t.step("the page may load nothing from elsewhere", async () => {
    const response = await fetch(panel.address);
    const policy = response.headers.get("content-security-policy");
    assert.match(policy, /^default-src 'none'; script-src 'self';/);
    assert.doesNotMatch(policy + await response.text(), /unsafe|https?:/);
  });

  await t.step("a bad order gets its reason, and the machine runs on", async () => {
    const large = [`POST ${url.pathname}type HTTP/1.1`, host, "Content-Length: 99999999"];
    assert.equal(await statusOf(url, large), 413);
    for (
      const [name, body, reason] of [
        ["type", "{", /not JSON/],
        ["type", "[1]", /arguments are \[text\]/],
        ["constructor", "[]", /no such order/],
        ["slow", "[0]", /arguments are \[speed\]/],
        ["kill", '["nobody"]', /no such server/],
        ["spoil", '["hdd0", 99999999999]', /last sector of hdd0/],
        ["block", '["hdd0", 99999999999]', /last block/],
        ["file", '["hdd0", "/nothing"]', /Cannot find \/nothing/],
      ]
    ) {
      const response = await panel.post(name, body);
      assert.match(await response.text(), reason);
      assert.equal(response.status, 400, name);
    }
    await using page = await follow(panel);
    await page.waitFor(/\$ /);
    await panel.ask("type", "echo $((6 * 7))\r");
    await page.waitFor(/^42/m);
  });

  await t.step("a port that is taken is one clear error", async () => {
    const { code, stderr } = await hornero([
      "boot",
      "--snapshot",
      "--headless",
      "--panel",
      url.port,
    ]);
    assert.match(stderr, /^[^\n]*port is in use[^\n]*\n$/);
    assert.notEqual(code, 0);
  });
});

Deno.test("a stalled page costs bounded memory, and gets the whole state when it wakes", async () => {
  const pages = new Pages(() => ({ mode: "run" }), () => {});
  const reader = pages.open().getReader();
  await reader.read();
  for (let n = 0; n < 10_000; n++) pages.send({ log: ["x".repeat(1000)] });
  let kept = 0;
  for (let part; (part = (await reader.read()).value).length > 1000;) kept += part.length;
  assert(kept > 0 && kept < 300_000, `${kept} bytes were kept`);
  await reader.cancel();
});
