/** A machine that has started: the host's hands on its keyboard, screen, shell and power switch. */
import { pause } from "../host/time.ts";
import type { Board } from "../hw/board.ts";
import { Keyboard } from "../hw/host/terminal/keyboard.ts";
import { Monitor } from "../hw/host/terminal/monitor.ts";
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import type { Kernel } from "../kernel/kernel.ts";
import { runCaptured } from "./captured_run.ts";
import type { CommandLine, Ending, Streams } from "./command_line.ts";
import type { Drive } from "./drives.ts";
import type { Machine, RunOptions, RunResult, Shutdown } from "./machine.ts";
import type { Share } from "./wiring.ts";

const WAIT_MS = 30_000;
const LOOK_EVERY_MS = 5;

interface Parts {
  kernel: Kernel;
  board: Board;
  drives: Drive[];
  addresses: Machine["addresses"];
  share: Share | undefined;
  powerCut: Promise<void>;
  /** Whether the host's side has lost any output. It is asked once the cables are out. */
  hasLost(): boolean;
  crippled: Promise<string>;
}

/** The `Machine`, with the few more things that the commands need. */
export class RunningMachine implements Machine {
  readonly addresses: Machine["addresses"];
  readonly stopped: Promise<Shutdown>;
  /** Settles with its name if a server is given up on that nobody at a console can do without. */
  readonly crippled: Promise<string>;
  readonly kernel: Kernel;
  readonly board: Board;
  readonly drives: Drive[];
  readonly share: Share | undefined;
  readonly keyboard: Keyboard;
  readonly monitor: Monitor;
  /** Runs when the host asks for power-off, which a machine that is paused cannot carry out. */
  onPowerOff: (() => void) | undefined;
  #off = false;

  constructor(parts: Parts, cables: AsyncDisposableStack) {
    const { kernel, board, addresses, share, powerCut, hasLost } = parts;
    this.kernel = kernel;
    this.board = board;
    this.drives = parts.drives;
    this.crippled = parts.crippled;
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
      return { safe: safe && !cut && !hasLost(), powerCut: cut };
    });
  }

  /** Runs a line on streams of the host's. */
  async runOn(line: CommandLine, streams: Streams): Promise<Ending> {
    if (this.#off) throw new SystemError(Errno.EAGAIN, "cannot run a line: the machine is off");
    return await line.run(this.kernel.processes, streams);
  }

  run(line: string, options: RunOptions = {}): Promise<RunResult> {
    return runCaptured(line, options, this.runOn.bind(this));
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
      await pause(LOOK_EVERY_MS);
    }
  }

  powerOff(): Promise<Shutdown> {
    this.onPowerOff?.();
    this.kernel.powerOff();
    return this.stopped;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.powerOff();
  }
}
