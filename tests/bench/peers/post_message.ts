/** `post_message.ts COUNT` sends a number to a worker and back. It prints "MS RIGHT_ANSWERS". */
if (!self.postMessage) {
  const worker = new Worker(import.meta.url, { type: "module" });
  const exchange = (value) =>
    new Promise((resolve) => {
      worker.onmessage = ({ data }) => resolve(data === value + 1);
      worker.postMessage(value);
    });
  const repeat = async () => {
    let right = 0;
    for (let left = Number(Deno.args[0]); left > 0; left--) if (await exchange(left)) right++;
    return right;
  };
  // The first round starts the worker and warms the compiler, as our side's first round does.
  await repeat();
  const start = performance.now();
  const right = await repeat();
  console.log(`${performance.now() - start} ${right}`);
  worker.terminate();
} else {
  self.onmessage = ({ data }) => self.postMessage(data + 1);
}
