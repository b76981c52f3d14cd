/**
 * The faults that `--fault` can give a disk, and how they are spelled.
 *
 * | Spec                     | What happens                                        |
 * | ------------------------ | --------------------------------------------------- |
 * | `bad-sector:DRIVE:N`     | sector N can be neither read nor written            |
 * | `power-cut:DRIVE:N`      | the power fails once N sectors have been written    |
 * | `read-error:DRIVE:N`     | every Nth read fails, and moves nothing             |
 * | `write-error:DRIVE:N`    | every Nth write does                                |
 * | `lost-interrupt:DRIVE:N` | every Nth read or write ends without its interrupt  |
 */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { printable } from "../../../kernel/abi/text.ts";
import { DRIVE_NAMES, type DriveName } from "../../drive_bay.ts";

/** The smallest number that each kind takes. */
const MINIMUMS = {
  "bad-sector": 0,
  "power-cut": 0,
  "read-error": 1,
  "write-error": 1,
  "lost-interrupt": 1,
};

/** One fault of one drive. */
export interface DiskFault {
  kind: keyof typeof MINIMUMS;
  drive: DriveName;
  number: number;
}

/** The fault that a spec names, or nothing if its first word is not one of a disk's. */
export function parseDiskFault(spec: string): DiskFault | undefined {
  const [word = "", name, digits = "", ...extra] = spec.split(":");
  if (!Object.hasOwn(MINIMUMS, word)) return undefined;
  const kind = word as DiskFault["kind"];
  const refuse = (cause: string): SystemError =>
    new SystemError(Errno.EINVAL, `Cannot inject ${printable(spec)}: ${cause}`);
  if (digits === "" || extra.length > 0) throw refuse(`write it as ${kind}:DRIVE:N`);
  const drive = DRIVE_NAMES.find((known) => known === name);
  if (!drive) throw refuse(`the drive must be one of ${DRIVE_NAMES.join(", ")}`);
  const number = /^\d+$/.test(digits) ? Number(digits) : NaN;
  if (!Number.isSafeInteger(number) || number < MINIMUMS[kind]) {
    throw refuse(`N must be a whole number, ${MINIMUMS[kind]} or more`);
  }
  return { kind, drive, number };
}
