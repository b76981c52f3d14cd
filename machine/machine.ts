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

/** What a command line did. */
export interface RunResult {
  /** Its exit status. */
  status: number;
  /** Its standard output, as text. */
  stdout: string;
  /** Its standard error, as text. */
  stderr: string;
  /** Its standard output, byte for byte. */
  bytes: Uint8Array;
}

/** How a machine stopped. */
export interface Shutdown {
  /** False if anything that was written may not have reached its disk. */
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
  /** Runs a command line in a shell of its own, with `input` for its standard input. */
  run(line: string, options?: { input?: string | Uint8Array }): Promise<RunResult>;
  /** Types on the keyboard. Keys are spelt as a terminal sends them: `"\r"`, `"\x03"`, `"\x1b[A"`. */
  type(keys: string): Promise<void>;
  /** The screen's 25 lines, without the spaces at their ends. */
  screen(): string;
  /** Waits until the screen shows something, and returns the screen. Throws if it never does. */
  waitFor(text: string | RegExp, options?: { timeoutMs?: number }): Promise<string>;
  /** Ends every process, unmounts every volume, and stops. */
  powerOff(): Promise<Shutdown>;
}
