/** What a machine can be given. These are the command line's options, under the same names. */
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import { printable } from "../kernel/abi/text.ts";

/** How to build a machine. Every path is the host's. */
export interface MachineOptions {
  /** The raw image on the primary master. Defaults to the default disk, which is made if need be. */
  hdd0?: string;
  /** The raw image on the primary slave. */
  hdd1?: string;
  /** The raw image on the secondary master. */
  hdd2?: string;
  /** The raw image on the secondary slave. */
  hdd3?: string;
  /** The image in the first floppy drive, of any standard size. Defaults to the default floppy. */
  fdd0?: string;
  /** The image in the second floppy drive. */
  fdd1?: string;
  /** The volume at `/disk`, such as `hdd1`, `fdd0` or `hdd1p2`. Defaults to `hdd0`. */
  root?: string;
  /** The drives to write-protect. */
  readOnly?: string[];
  /** Leaves the images as they are: all disk writes are dropped at power-off. */
  snapshot?: boolean;
  /** COM1's cable: `listen:[HOST:]PORT`, `telnet:[HOST:]PORT`, `connect:HOST:PORT` or `file:PATH`. */
  com1?: string;
  /** COM2's cable. */
  com2?: string;
  /** COM3's cable. */
  com3?: string;
  /** COM4's cable. */
  com4?: string;
  /** Set this to false to leave COM1 to programs. Otherwise `init` runs a shell there if it listens. */
  serialShell?: boolean;
  /** A folder to show at `/host`. */
  share?: string;
  /** The same, write-protected. */
  shareReadOnly?: string;
  /** A file in which to record a timeline of the run. */
  trace?: string;
  /** Faults to inject, such as `crash:hdd:50`. */
  faults?: string[];
  /** Makes the chips take time to get ready, and say when a driver breaks a data sheet's rule. */
  strict?: boolean;
  /** Set this to false to start no `init`, and so no consoles: only what `run` is given runs. */
  init?: boolean;
  /** Hears what the user should know, a line at a time. By default it goes to standard error. */
  notify?: (line: string) => void;
}

/** An option that is wrong in itself, whatever the state of the host. */
export class OptionError extends SystemError {
  constructor(message: string) {
    super(Errno.EINVAL, printable(message));
  }
}

/** What `parse` gives. Its complaint becomes an `OptionError`. */
export function parseOption<T>(parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw error instanceof SystemError ? new OptionError(error.message) : error;
  }
}
