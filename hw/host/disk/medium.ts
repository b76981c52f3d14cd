/**
 * The disk in one drive: does a controller's jobs on an image, and is where injected faults strike.
 *
 * Data moves straight between the image and the RAM whenever the job's RAM is in one piece.
 *
 * When the host's `fsync` fails it may drop the data, and it says so only once. Nobody can tell whose
 * data that was, and the driver that hears may die before it answers. So every later flush fails too.
 */
import type { BlockDevice } from "../../../kernel/abi/block_device.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { type Job, type Outcome, SECTOR_SIZE, Trouble } from "../../drive_bay.ts";
import type { DiskFault } from "./faults.ts";

/** An image in a drive. */
export class Medium {
  readonly image: BlockDevice;
  /** The sectors that have gone bad while the machine ran. */
  spoiled: number[] = [];
  readonly #faults: DiskFault[];
  readonly #writesThrough: boolean;
  readonly #counts = { read: 0, write: 0 };
  #writesUntilPowerCut: number;
  #unflushed = false;
  #flushResult = 0;

  /** A drive with no cache, and so no command to flush one, `writesThrough` to the host's disk. */
  constructor(image: BlockDevice, faults: DiskFault[], writesThrough: boolean) {
    this.image = image;
    this.#faults = faults;
    this.#writesThrough = writesThrough;
    const cuts = faults.filter(({ kind }) => kind === "power-cut");
    this.#writesUntilPowerCut = Math.min(...cuts.map(({ number }) => number));
  }

  /** Does a job. There is no outcome if the power failed. */
  perform(job: Job): Outcome | undefined {
    const { operation } = job;
    if (operation === "flush") {
      return { sectors: 0, trouble: troubleOf(this.#flush()), losesInterrupt: false };
    }
    const counts = this.#counts;
    counts[operation]++;
    const losesInterrupt = this.#strikes("lost-interrupt", counts.read + counts.write);
    if (this.#strikes(operation === "read" ? "read-error" : "write-error", counts[operation])) {
      return { sectors: 0, trouble: Trouble.NOISE, losesInterrupt };
    }
    const sectors = this.#goodSectors(job);
    const result = operation === "read" ? this.#read(job, sectors) : this.#write(job, sectors);
    if (operation === "write" && this.#writesUntilPowerCut === 0) return undefined;
    if (result < 0) return { sectors: 0, trouble: troubleOf(result), losesInterrupt };
    const trouble = sectors < job.sectors ? Trouble.BAD_SECTOR : Trouble.NONE;
    return { sectors, trouble, losesInterrupt };
  }

  /** Whether all that was ever written is safe, as 0 or a negated errno. It flushes if need be. */
  finish(): number {
    return this.#unflushed ? this.#flush() : this.#flushResult;
  }

  #flush(): number {
    this.#unflushed = false;
    return this.#flushResult ||= this.image.sync();
  }

  #read({ sector, parts }: Job, sectors: number): number {
    const size = sectors * SECTOR_SIZE;
    const [first] = parts;
    if (first!.length >= size) {
      return this.image.read(sector * SECTOR_SIZE, first!.subarray(0, size));
    }
    const whole = new Uint8Array(size);
    const result = this.image.read(sector * SECTOR_SIZE, whole);
    if (result >= 0) eachPart(parts, whole, (part, share) => part.set(share));
    return result;
  }

  #write({ sector, parts }: Job, wanted: number): number {
    const sectors = Math.min(wanted, this.#writesUntilPowerCut);
    const size = sectors * SECTOR_SIZE;
    let whole = parts[0]!.subarray(0, size);
    if (whole.length < size) {
      whole = new Uint8Array(size);
      eachPart(parts, whole, (part, share) => share.set(part));
    }
    this.#unflushed = !this.#writesThrough;
    const result = this.image.write(sector * SECTOR_SIZE, whole);
    if (result < 0) return result;
    this.#writesUntilPowerCut -= sectors;
    return this.#writesThrough ? this.image.sync() : 0;
  }

  /** How many of a job's sectors come before the first bad one. */
  #goodSectors({ sector, sectors }: Job): number {
    for (const { kind, number } of this.#faults) {
      if (kind === "bad-sector" && number >= sector) sectors = Math.min(sectors, number - sector);
    }
    for (const bad of this.spoiled) if (bad >= sector) sectors = Math.min(sectors, bad - sector);
    return sectors;
  }

  #strikes(kind: DiskFault["kind"], count: number): boolean {
    return this.#faults.some((fault) => fault.kind === kind && count % fault.number === 0);
  }
}

/** Pairs each part with its share of `whole`, both cut to the same length. */
function eachPart(
  parts: Uint8Array[],
  whole: Uint8Array,
  copy: (part: Uint8Array, share: Uint8Array) => void,
): void {
  let at = 0;
  for (const part of parts) {
    const share = whole.subarray(at, at += part.length);
    copy(part.subarray(0, share.length), share);
  }
}

function troubleOf(result: number): Trouble {
  if (result >= 0) return Trouble.NONE;
  return result === -Errno.ENOSPC ? Trouble.HOST_FULL : Trouble.HOST_FAILED;
}
