/**
 * The host's standard input.
 *
 * A pipe gives 64 KiB at a time, and a read that does not block costs far more than copying that.
 * So once the input has shown itself to be long, a worker takes over. Most inputs never need one.
 */
import { stdin } from "../../../host/standard_streams.ts";
import { InputPump } from "./input_pump.ts";
import { type Reader, Staging } from "./streams.ts";

/** A shorter input would not repay the start of a worker. */
const PUMP_AFTER = 2 * 1024 * 1024;

/** The reader. */
export class StandardInput implements Reader {
  readonly #buffer = new Staging();
  /** The bytes that came in smaller pieces than were asked for. */
  #piecemeal = 0;
  #pump: InputPump | undefined;

  async read(wanted: number): Promise<Uint8Array> {
    if (this.#pump) return this.#pump.read(wanted);
    const room = this.#buffer.take(wanted);
    const count = await stdin.read(room) ?? 0;
    const wasShort = this.#piecemeal < PUMP_AFTER;
    if (count < wanted) this.#piecemeal += count;
    if (wasShort && this.#piecemeal >= PUMP_AFTER) this.#startPump();
    return room.subarray(0, count);
  }

  /** Reading goes on here until the worker says that it is ready. */
  #startPump(): void {
    const pump = new InputPump();
    const entry = new URL("./input_worker.ts", import.meta.url);
    const worker = new Worker(entry, {
      type: "module",
      name: "input",
      deno: { permissions: "none" },
    });
    worker.onmessage = () => this.#pump = pump;
    worker.postMessage(pump.buffer);
  }
}
