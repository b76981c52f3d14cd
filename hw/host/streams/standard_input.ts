/**
 * The host's standard input.
 *
 * A pipe gives 64 KiB at a time, and a read that does not block costs far more than copying that.
 * So once the input has shown itself to be long, a worker takes over. Most inputs never need one.
 */
import { stdin } from "../../../host/standard_streams.ts";
import { InputPump } from "./input_pump.ts";
import type { Reader } from "./streams.ts";

/** About as much as can be read in the time that a worker takes to start. */
const PUMP_AFTER = 2 * 1024 * 1024;

/** It takes one read at a time. */
export class StandardInput implements Reader {
  /** The bytes that came in smaller pieces than were asked for. */
  #piecemeal = 0;
  #pump: InputPump | undefined;

  async read(into: Uint8Array): Promise<number | null> {
    if (this.#piecemeal >= PUMP_AFTER) return (this.#pump ??= startPump()).read(into);
    const count = await stdin.read(into);
    if (count !== null && count < into.length) this.#piecemeal += count;
    return count;
  }
}

function startPump(): InputPump {
  const pump = new InputPump();
  const entry = new URL("./input_worker.ts", import.meta.url);
  new Worker(entry, { type: "module", name: "input", deno: { permissions: "none" } })
    .postMessage(pump.buffer);
  return pump;
}
