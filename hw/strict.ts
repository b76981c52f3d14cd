/**
 * Strict mode: holds one driver to the `Rules` of its chips, and says where it breaks them.
 *
 * Time here is not the host's, so a driver gets the same verdict on every run. It passes with each
 * port access, and all waits are over once the driver has slept, had an interrupt or gone back for
 * its next request.
 */
import { Status } from "../kernel/abi/ipc/endpoint.ts";
import type { Server } from "../kernel/abi/server.ts";
import type { Board } from "./board.ts";
import type { Access, Chip, Rules, Width } from "./chip.ts";
import { Recorder } from "./recorder.ts";

const HARDWARE_FOLDER = new URL(".", import.meta.url).href;
/** A line of a stack, which ends with a file's URL, a line and a column. */
const FRAME = /([^/]+):(\d+):\d+\)?$/;

/** Sees each access of one driver, under the chip's lock. */
export class Referee {
  readonly #server: Server;
  readonly #recorder: Recorder;
  readonly #rules = new Map<Chip, Rules | undefined>();
  /** A mistake in a loop is told once. */
  readonly #told = new Set<string>();
  #accesses = 0;
  #heartbeat = 0;

  constructor(server: Server, board: Board) {
    this.#server = server;
    this.#recorder = new Recorder(board);
  }

  before(chip: Chip, access: Access, width: Width): void {
    const heartbeat = this.#server.channel.self.get(Status.HEARTBEAT);
    if (heartbeat !== this.#heartbeat) this.rest();
    this.#heartbeat = heartbeat;
    if (!this.#rules.has(chip)) this.#rules.set(chip, chip.rules?.());
    this.#accesses++;
    const mistake = this.#rules.get(chip)?.check(access, this.#accesses, width);
    if (mistake) this.#complain(`${placeInDriver()} ${mistake}`);
  }

  after(chip: Chip, access: Access, width: Width): void {
    access.value = this.#rules.get(chip)?.follow?.(access) ?? access.value;
    this.#recorder.addAccess(chip.constructor.name, access, width);
  }

  rest(): void {
    for (const rules of this.#rules.values()) rules?.rest?.();
  }

  #complain(line: string): void {
    if (this.#told.has(line)) return;
    this.#told.add(line);
    this.#recorder.addComplaint(line);
    this.#server.log(line, true);
  }
}

/** The file and line of the innermost caller that is not part of the hardware. */
function placeInDriver(): string {
  const frames = new Error().stack!.split("\n").filter((line) => !line.includes(HARDWARE_FOLDER));
  const [, file, line] = frames.map((frame) => FRAME.exec(frame)).find(Boolean) ?? [];
  return file ? `${decodeURIComponent(file.replace(/\?.*/, ""))}:${line}` : "the driver";
}
