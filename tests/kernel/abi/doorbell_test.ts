import assert from "node:assert/strict";
import { Endpoint } from "../../../kernel/abi/ipc/endpoint.ts";
import { FIRST_SERVER, Memory } from "../../../kernel/abi/ipc/memory.ts";
import { until } from "../../support/until.ts";

/** Has the next call of one of `Atomics`' functions go to `instead`, which is given the real one. */
function once(name, instead) {
  const real = Atomics[name];
  Atomics[name] = (...args) => {
    Atomics[name] = real;
    return instead(() => real(...args));
  };
}

Deno.test("a ring that is held up half way does not make the owner deaf to the next", async () => {
  const { bell } = new Endpoint(new Memory(), FIRST_SERVER);
  // The ring has been counted, and the owner has seen it and done the work. The rest of the ring
  // comes just as the owner lies down again.
  once("waitAsync", (lieDown) => {
    once("add", () => {});
    bell.ring();
    return lieDown();
  });
  let awake = false;
  bell.sleepAsync(bell.rings).then(() => awake = true);
  bell.ring();
  await until(() => awake);
  assert.equal(bell.asleep, false);
});

Deno.test("a ring just before the owner lies down is not missed", async () => {
  const { bell } = new Endpoint(new Memory(), FIRST_SERVER);
  const seen = bell.rings;
  bell.ring();
  let awake = false;
  bell.sleepAsync(seen).then(() => awake = true);
  await until(() => awake);
  assert.equal(bell.asleep, false);
});
