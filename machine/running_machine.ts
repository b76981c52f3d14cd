/** A machine that has started: the host's hands on its keyboard, screen, shell and power switch. */
import type { Board } from "../hw/board.ts";
import { Keyboard } from "../hw/host/terminal/keyboard.ts";
import { Monitor } from "../hw/host/terminal/monitor.ts";
import { InputStream, OutputStream, type Reader, type Writer } from "../hw/host/streams/streams.ts";
import { describeErrno, Errno, SystemError } from "../kernel/abi/errno.ts";
import { MAX_ARGUMENTS } from "../kernel/abi/limits.ts";
import { decodeText, encodeText, textSize } from "../kernel/abi/text.ts";
import type { Kernel } from "../kernel/kernel.ts";
import type { Machine, RunResult, Shutdown } from "./machine.ts";
import type { Share } from "./wiring.ts";

/** What `init` and each command line start with. */
export const ENVIRONMENT = ["PATH=/disk/bin", "HOME=/disk/home", "PWD=/disk"];

const SHELL = "/disk/bin/sh.pso";
const WAIT_MS = 30_000;
const LOOK_EVERY_MS = 5;

interface Parts {
  kernel: Kernel;
  board: Board;
  addresses: Machine["addresses"];
  share: Share | undefined;
  powerCut: Promise<void>;
}

/** The `Machine`, with the few more things that the commands need. */
export class RunningMachine implements Machine {
  readonly addresses: Machine["addresses"];
  readonly stopped: Promise<Shutdown>;
  readonly kernel: Kernel;
  readonly share: Share | undefined;
  readonly keyboard: Keyboard;
  readonly monitor: Monitor;
  #off = false;

  constructor({ kernel, board, addresses, share, powerCut }: Parts, cables: AsyncDisposableStack) {
    this.kernel = kernel;
    this.addresses = addresses;
    this.share = share;
    this.keyboard = cables.adopt(new Keyboard(board), (keyboard) => keyboard.close());
    this.monitor = new Monitor(board);
    let cut = false;
    powerCut.then(() => {
      cut = true;
      return kernel.halt();
    });
    this.stopped = kernel.stopped.then(async (safe) => {
      this.#off = true;
      await cables.disposeAsync();
      return { safe: safe && !cut, powerCut: cut };
    });
  }

  /** Runs a line with the host's streams for its descriptors 0, 1 and 2, and returns its status. */
  async runOn(line: string, input: Reader, output: Writer, errors: Writer): Promise<number> {
    if (textSize(line) > MAX_ARGUMENTS) {
      throw new SystemError(Errno.E2BIG, "the command line is too long");
    }
    if (line.includes("\0")) {
      throw new SystemError(Errno.EINVAL, "the command line has a NUL in it");
    }
    const shell = await this.kernel.processes.spawn({
      path: SHELL,
      args: ["sh", "-c", line],
      environment: ENVIRONMENT,
      devices: [new InputStream(input), new OutputStream(output), new OutputStream(errors)],
    });
    if (typeof shell !== "number") return shell.ended.promise;
    const cause = this.#off ? "the machine is off" : describeErrno(shell);
    throw new SystemError(-shell, `cannot run ${SHELL}: ${cause}`);
  }

  async run(
    line: string,
    { input = "" }: { input?: string | Uint8Array } = {},
  ): Promise<RunResult> {
    const [output, errors] = [new Collector(), new Collector()];
    const reader = readerOf(typeof input === "string" ? encodeText(input) : input);
    const status = await this.runOn(line, reader, output, errors);
    const bytes = output.bytes();
    return { status, stdout: decodeText(bytes), stderr: decodeText(errors.bytes()), bytes };
  }

  type(keys: string): Promise<void> {
    return this.keyboard.type(keys);
  }

  screen(): string {
    return this.monitor.lines().map((line) => line.trimEnd()).join("\n");
  }

  async waitFor(text: string | RegExp, { timeoutMs = WAIT_MS } = {}): Promise<string> {
    const deadline = performance.now() + timeoutMs;
    for (;;) {
      const screen = this.screen();
      if (typeof text === "string" ? screen.includes(text) : screen.search(text) >= 0) {
        return screen;
      }
      if (this.#off || performance.now() > deadline) {
        throw new Error(`Cannot find ${text} on the screen, which shows:\n${screen}`);
      }
      await new Promise((resolve) => setTimeout(resolve, LOOK_EVERY_MS));
    }
  }

  powerOff(): Promise<Shutdown> {
    this.kernel.powerOff();
    return this.stopped;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.powerOff();
  }
}

function readerOf(bytes: Uint8Array): Reader {
  return {
    read(into) {
      const part = bytes.subarray(0, into.length);
      bytes = bytes.subarray(part.length);
      into.set(part);
      return Promise.resolve(part.length || null);
    },
  };
}

/** Keeps all that is written to it. */
class Collector implements Writer {
  readonly #parts: Uint8Array[] = [];

  write(bytes: Uint8Array): Promise<number> {
    this.#parts.push(bytes.slice());
    return Promise.resolve(bytes.length);
  }

  bytes(): Uint8Array {
    const all = new Uint8Array(this.#parts.reduce((size, part) => size + part.length, 0));
    this.#parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
    return all;
  }
}
