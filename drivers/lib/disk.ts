/**
 * What the two disk drivers share: a block device made of commands, each of which may be tried again.
 *
 * A request is never answered while its controller could still be moving data. So a controller that
 * says that it is working is waited for, and one that has failed is reset before anything else.
 */
import { type BlockDevice, checkRange } from "../../kernel/abi/block_device.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import type { Hardware, Interrupts } from "../../kernel/abi/hardware.ts";

export const SECTOR_SIZE = 512;

const TRANSFER_ATTEMPTS = 5;
/** How long to wait for an interrupt before asking the controller what it is doing. */
const INTERRUPT_TIMEOUT_MS = 20;
/** How long a controller may say that it is working. The host's `fsync` can take minutes. */
const PATIENCE_MS = 10 * 60 * 1000;
const POLL_INTERVAL_MS = 1;

/** Why a command failed. Only EIO is worth another try. */
export interface Failure {
  errno: Errno;
  cause: string;
}

/** A failure that may pass. */
export function ioFailure(cause: string): Failure {
  return { errno: Errno.EIO, cause };
}

/** Polls until a controller is ready. If it never is the driver ends, and its successor tries. */
export function pollUntil(interrupts: Interrupts, irq: number, isReady: () => boolean): void {
  const deadline = performance.now() + PATIENCE_MS;
  while (!isReady()) {
    if (performance.now() > deadline) {
      throw new Error(`Cannot go on: the device on IRQ ${irq} is stuck`);
    }
    // This is only a way to sleep. It works whether or not the line is enabled.
    interrupts.wait(irq, POLL_INTERVAL_MS);
  }
}

/** Sleeps until a command has ended with an interrupt. One left over from earlier is passed by. */
export function awaitInterrupt(
  interrupts: Interrupts,
  irq: number,
  isWorking: () => boolean,
): Failure | undefined {
  const deadline = performance.now() + PATIENCE_MS;
  while (performance.now() < deadline) {
    const came = interrupts.wait(irq, INTERRUPT_TIMEOUT_MS);
    if (isWorking()) continue;
    // The command may have ended just after the timeout.
    return came || interrupts.wait(irq, 0) ? undefined : ioFailure("lost interrupt");
  }
  return ioFailure("timed out");
}

/** A disk. A driver says how much one command can move, how to give it, and how to recover. */
export abstract class Disk implements BlockDevice {
  readonly class = "block";
  readonly sectorSize = SECTOR_SIZE;
  readonly size: number;
  references = 0;
  readonly #hardware: Hardware;
  readonly #name: string;

  constructor(hardware: Hardware, name: string, sectors: number, readonly readOnly: boolean) {
    this.#hardware = hardware;
    this.#name = name;
    this.size = sectors * SECTOR_SIZE;
  }

  /** The most sectors, from `sector` on, that one command can move to or from these bytes. */
  protected abstract reach(sector: number, bytes: Uint8Array): number;
  protected abstract transfer(
    sector: number,
    bytes: Uint8Array,
    writing: boolean,
  ): Failure | undefined;
  protected abstract reset(): void;
  abstract sync(): number;

  read(position: number, into: Uint8Array): number {
    return this.#request(position, into, false);
  }

  write(position: number, bytes: Uint8Array): number {
    return this.readOnly ? -Errno.EROFS : this.#request(position, bytes, true);
  }

  flush(): number {
    return this.sync();
  }

  /** Gives a command until it works or is hopeless. Returns 0 or a negated errno. */
  protected persist(
    attempts: number,
    describe: () => string,
    command: () => Failure | undefined,
  ): number {
    for (let attempt = 1;; attempt++) {
      const failure = command();
      if (!failure) return 0;
      const givesUp = failure.errno !== Errno.EIO || attempt === attempts;
      const next = givesUp ? "giving up" : "resetting and trying again";
      this.#hardware.log(`${this.#name}: cannot ${describe()}: ${failure.cause}; ${next}`);
      this.reset();
      if (givesUp) return -failure.errno;
    }
  }

  #request(position: number, bytes: Uint8Array, writing: boolean): number {
    let result = checkRange(this, position, bytes.length);
    for (let done = 0; done < bytes.length && result === 0;) {
      const sector = (position + done) / SECTOR_SIZE;
      const run = bytes.subarray(done, done + this.reach(sector, bytes) * SECTOR_SIZE);
      result = this.persist(
        TRANSFER_ATTEMPTS,
        () => `${writing ? "write" : "read"} ${describeRun(sector, run.length / SECTOR_SIZE)}`,
        () => this.transfer(sector, run, writing),
      );
      done += run.length;
    }
    return result || bytes.length;
  }
}

function describeRun(first: number, count: number): string {
  return count === 1 ? `sector ${first}` : `sectors ${first}-${first + count - 1}`;
}
