import assert from "node:assert/strict";

const THREADS = 3;
const ROUNDS = 100_000;

Deno.test("Lock lets one thread at a time change a word", async () => {
  const source = `
    import { Lock } from "${import.meta.resolve("../../hw/lock.ts")}";
    onmessage = ({ data: words }) => {
      const lock = new Lock(words);
      Atomics.add(words, 2, 1);
      for (let come; (come = Atomics.load(words, 2)) < ${THREADS};) Atomics.wait(words, 2, come, 1);
      for (let round = 0; round < ${ROUNDS}; round++) lock.hold(() => words[1]++);
      postMessage("done");
      close();
    };`;
  const words = new Int32Array(new SharedArrayBuffer(12));
  await Promise.all(Array.from({ length: THREADS }, () => {
    const worker = new Worker(`data:text/javascript,${encodeURIComponent(source)}`, {
      type: "module",
    });
    worker.postMessage(words);
    return new Promise((resolve) => worker.onmessage = resolve);
  }));
  assert.deepEqual([...words], [0, THREADS * ROUNDS, THREADS]);
});
