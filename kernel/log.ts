/** The kernel's log, which `dmesg` shows. It keeps the newest lines, all safe to print. */
import { printable } from "./abi/text.ts";

const MAX_LINES = 1000;
const MAX_LINE_LENGTH = 1000;

/** The log, and the clock that stamps it. */
export class Log {
  readonly #booted: number;
  readonly #lines: string[] = [];
  readonly #notify: (line: string) => void;

  /** `notify` hears the lines that are meant for whoever started the machine. */
  constructor(notify: (line: string) => void, private readonly clock: { now(): number }) {
    this.#booted = clock.now();
    this.#notify = notify;
  }

  /** Milliseconds since boot. */
  get uptime(): number {
    return this.clock.now() - this.#booted;
  }

  add(text: string, forUser = false): void {
    const line = printable(text.slice(0, MAX_LINE_LENGTH));
    this.#lines.push(`[${(this.uptime / 1000).toFixed(3).padStart(9)}] ${line}\n`);
    if (this.#lines.length > MAX_LINES) this.#lines.shift();
    if (forUser) this.#notify(line);
  }

  toString(): string {
    return this.#lines.join("");
  }
}
