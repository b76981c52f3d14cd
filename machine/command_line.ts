/**
 * One command line that the host runs in a machine, and the limits that can end it.
 *
 * A limit covers all that the line started, and holds for as long as any of that lives, even after
 * the shell has ended. Nothing in the machine can keep a caller waiting once a limit has struck.
 */
import { within } from "../host/time.ts";
import { InputStream, OutputStream, type Reader, type Writer } from "../hw/host/streams/streams.ts";
import { describeErrno, Errno, SystemError } from "../kernel/abi/errno.ts";
import { MAX_ARGUMENTS } from "../kernel/abi/limits.ts";
import { Signal, SIGNALLED } from "../kernel/abi/syscalls.ts";
import { textSize } from "../kernel/abi/text.ts";
import type { Process } from "../kernel/process/process.ts";
import type { ProcessTable } from "../kernel/process/table.ts";
import type { RunOptions, RunResult } from "./machine.ts";
import { OptionError } from "./options.ts";

/** What `init` and each command line start with. */
export const ENVIRONMENT = { PATH: "/disk/bin", HOME: "/disk/home", PWD: "/disk" };

const SHELL = "/disk/bin/sh.pso";
/** The first is the status that GNU's `timeout` gives. */
const STATUSES = { timeout: 124, maxOutput: SIGNALLED + Signal.KILL };
/** A killed process may be waiting for a server that has hung, but it runs no more. */
const WIND_UP_MS = 1000;
/** A timer that is set for longer goes off at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The line's descriptors 0, 1 and 2. */
export type Streams = [Reader, Writer, Writer];
/** How a line ended. */
export type Ending = Pick<RunResult, "status" | "cutShort">;
/** What ends a line early: a limit, or an error that its caller is to get. */
type Cut = keyof typeof STATUSES | { error: unknown };

/** A line. It runs once. */
export class CommandLine {
  readonly #line: string;
  readonly #environment: string[];
  readonly #options: RunOptions;
  readonly #struck = Promise.withResolvers<void>();
  #cut: Cut | undefined;

  /** Throws a `SystemError` if the line or an option is wrong. */
  constructor(line: string, options: RunOptions) {
    const { cwd, env, timeoutMs = Infinity } = options;
    const quoted = cwd?.replaceAll("'", "'\\''");
    this.#line = quoted === undefined ? line : `cd -- '${quoted}' || exit; ${line}`;
    this.#environment = variables({ ...ENVIRONMENT, ...env });
    this.#options = options;
    if (!(timeoutMs >= 0)) throw new OptionError(`timeoutMs is ${timeoutMs}, and not 0 or more`);
    if (textSize(this.#line + this.#environment.join()) > MAX_ARGUMENTS) {
      throw new SystemError(Errno.E2BIG, "the command line is too long");
    }
    if (this.#line.includes("\0")) throw new OptionError("the command line has a NUL in it");
  }

  /** Ends all that the line started. Only the first reason counts. */
  cut(reason: Cut): void {
    this.#cut ??= reason;
    this.#struck.resolve();
  }

  /** Settles when the line's shell has ended. */
  async run(processes: ProcessTable, [input, output, errors]: Streams): Promise<Ending> {
    this.#options.signal?.throwIfAborted();
    const limits = this.#setLimits();
    const started = processes.spawn({
      path: SHELL,
      args: ["sh", "-c", this.#line],
      environment: this.#environment,
      devices: [new InputStream(input), new OutputStream(output), new OutputStream(errors)],
    });
    const gone = this.#oversee(processes, started).finally(() => limits.dispose());
    const ending = await Promise.race([started.then(endingOf), this.#struck.promise]);
    const cut = this.#cut;
    if (cut === undefined) return ending!;
    await within(WIND_UP_MS, gone);
    if (typeof cut === "object") throw cut.error;
    return { status: STATUSES[cut], cutShort: cut };
  }

  #setLimits(): DisposableStack {
    const { timeoutMs = Infinity, signal } = this.#options;
    const limits = new DisposableStack();
    const abort = (): void => this.cut({ error: signal!.reason });
    signal?.addEventListener("abort", abort);
    limits.defer(() => signal?.removeEventListener("abort", abort));
    if (timeoutMs <= LONGEST_TIMER_MS) {
      limits.adopt(setTimeout(() => this.cut("timeout"), timeoutMs), clearTimeout);
    }
    return limits;
  }

  /** Settles when the last of the line's processes is gone. */
  async #oversee(processes: ProcessTable, started: Promise<Process | number>): Promise<void> {
    const shell = await started;
    if (typeof shell === "number") return;
    this.#struck.promise.then(() => processes.endFamily(shell.family));
    for (const member of shell.family.members) await member.ended.promise;
  }
}

/** An environment as a process gets it. */
export function variables(environment: Record<string, string | undefined>): string[] {
  return Object.entries(environment).flatMap(([name, value]) => {
    if (value === undefined) return [];
    if (/^[^=\0]+$/.test(name) && !`${value}`.includes("\0")) return `${name}=${value}`;
    throw new OptionError(
      `env "${name}": a name needs a character and no =, and nothing has a NUL`,
    );
  });
}

async function endingOf(shell: Process | number): Promise<Ending> {
  if (typeof shell === "number") {
    throw new SystemError(-shell, `cannot run ${SHELL}: ${describeErrno(shell)}`);
  }
  const status = await shell.ended.promise;
  return shell.cutOff ? { status, cutShort: "powerOff" } : { status };
}
