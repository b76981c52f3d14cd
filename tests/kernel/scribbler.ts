/** A worker that writes rubbish over one process's message and window, until it is told to stop. */
import { Endpoint } from "../../kernel/abi/ipc/endpoint.ts";
import * as ram from "../../kernel/abi/ipc/memory.ts";
import { seeded } from "../support/random.ts";

self.onmessage = ({ data: { buffer, endpoint, control } }) => {
  const memory = new ram.Memory(buffer);
  // The first word of a message names the kernel or one of the first two drivers.
  const holders = [0, 1, 2].map((number) => new Endpoint(memory, number));
  const own = new Endpoint(memory, endpoint);
  const message = memory.words(
    ram.MESSAGES_ADDRESS + endpoint * ram.MESSAGE_SIZE,
    ram.MESSAGE_SIZE / 4,
  );
  const text = memory.bytes.subarray(ram.TEXTS_ADDRESS + endpoint * ram.TEXT_SIZE);
  const random = seeded(3);
  // Calls 1 to 9 would rightly end the process or the machine, so only the holder gets such a value.
  const word = () =>
    random.pick([0, -1, 12, 13, 2 ** 31 - 1, -(2 ** 31), 100 + random.next(2 ** 31)]);
  for (; Atomics.wait(control, 0, 0, 0.02) === "timed-out"; Atomics.add(control, 1, 1)) {
    const at = random.next(20);
    message[at] = at === 0 ? random.next(4) : word();
    text[10 + random.next(20)] = random.next(256);
    memory.window(endpoint)[random.next(100)] = random.next(256);
    for (const holder of holders) holder.deliver(endpoint);
    own.bell.ring();
  }
  self.close();
};
