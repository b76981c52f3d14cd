/**
 * The lines that `boot` and `exec` print on standard error.
 *
 * The kernel shares this thread, so a line never waits for its reader. Only so many are kept for one
 * who is slow: `dmesg` has them too.
 */
import { hostErrno } from "../host/errors.ts";
import { stderr } from "../host/standard_streams.ts";
import { encodeText, printable } from "../kernel/abi/text.ts";

const MAX_WAITING = 1000;

/** A queue of lines, from which the oldest drop when it is full. */
export class Notices {
  readonly #waiting: string[] = [];
  #held = false;
  #printed = Promise.resolve();

  readonly add = (line: string): void => {
    if (this.#waiting.push(`hornero: ${printable(line)}\n`) > MAX_WAITING) this.#waiting.shift();
    if (!this.#held && this.#waiting.length === 1) this.release();
  };

  /** Keeps lines back, as while the machine's screen covers the terminal. */
  hold(): void {
    this.#held = true;
  }

  /** Lets lines go. Settles once all that are waiting have gone. */
  release(): Promise<void> {
    this.#held = false;
    return this.#printed = this.#printed.then(() => this.#print());
  }

  async #print(): Promise<void> {
    const bytes = encodeText(this.#waiting.splice(0).join(""));
    try {
      for (let done = 0; done < bytes.length;) done += await stderr.write(bytes.subarray(done));
    } catch (error) {
      // Standard error has been closed, or its terminal has gone. The exit status still tells.
      if (hostErrno(error) === undefined && !(error instanceof Deno.errors.BadResource)) {
        throw error;
      }
    }
  }
}
