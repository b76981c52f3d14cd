/** A machine, as a program that has booted one sees it. */

/** A serial port's name. */
export type SerialPort = "com1" | "com2" | "com3" | "com4";

/** Where a serial port listens. */
export interface Address {
  /** The host's address. */
  hostname: string;
  /** The TCP port. */
  port: number;
}

/** How to run a command line. Its limits hold for its background jobs too, as long as they live. */
export interface RunOptions {
  /** Its standard input. */
  input?: string | Uint8Array | undefined;
  /** Variables to add to `PATH` and `HOME`. One that is `undefined` is left out. */
  env?: Record<string, string | undefined> | undefined;
  /** The folder to start in, instead of `/disk`. If it is not one, the line fails without running. */
  cwd?: string | undefined;
  /** After so long, all that the line started is ended, and its status is 124. */
  timeoutMs?: number | undefined;
  /** Ends it in the same way, and makes `run` reject with the signal's reason. */
  signal?: AbortSignal | undefined;
  /** The most bytes kept of each stream, 512 MiB by default. More ends the line, with status 137. */
  maxOutput?: number | undefined;
  /** Gets output as it comes. A promise holds the writer back, and an error is as `signal`'s. */
  onOutput?: ((bytes: Uint8Array, stream: "stdout" | "stderr") => unknown) | undefined;
}

/** Why a line did not run to its end: one of its limits, or the machine stopping under it. */
export type CutShort = "timeout" | "maxOutput" | "powerOff";

/** What a command line did. */
export interface RunResult {
  /** Its exit status. */
  status: number;
  /** It is there only if the line did not run to its end, and then `status` is never 0. */
  cutShort?: CutShort;
  /** Its standard output, as text. A string holds 24 bytes less than 512 MiB, and no more. */
  stdout: string;
  /** Its standard error, as text. */
  stderr: string;
  /** Its standard output, byte for byte. */
  bytes: Uint8Array;
}

/** How a machine stopped. */
export interface Shutdown {
  /** False if anything that was written may not have reached its disk, cable or trace file. */
  safe: boolean;
  /** Whether a `power-cut` fault stopped it. */
  powerCut: boolean;
}

/** A running machine. Disposing of it, as `await using` does, powers it off. */
export interface Machine extends AsyncDisposable {
  /** Where each serial port that listens can be reached. */
  readonly addresses: Partial<Record<SerialPort, Address>>;
  /** Settles once the machine has stopped, for whatever reason. */
  readonly stopped: Promise<Shutdown>;
  /** Runs a command line in a shell of its own, until that shell ends. */
  run(line: string, options?: RunOptions): Promise<RunResult>;
  /** Types on the keyboard. Keys are spelt as a terminal sends them: `"\r"`, `"\x03"`, `"\x1b[A"`. */
  type(keys: string): Promise<void>;
  /** The screen's 25 lines, without the spaces at their ends. */
  screen(): string;
  /** Waits until the screen shows something, and returns the screen. Throws if it never does. */
  waitFor(text: string | RegExp, options?: { timeoutMs?: number }): Promise<string>;
  /** Ends every process, unmounts every volume, and stops. */
  powerOff(): Promise<Shutdown>;
}
