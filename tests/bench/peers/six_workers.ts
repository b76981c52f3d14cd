/** Starts six workers side by side, waits until each has run its one line, and prints how many. */
if (self.postMessage) {
  self.postMessage(0);
} else {
  const started = () =>
    new Promise((resolve) => new Worker(import.meta.url, { type: "module" }).onmessage = resolve);
  console.log(`${(await Promise.all(Array.from({ length: 6 }, started))).length}`);
  Deno.exit();
}
