/** What copying into an image and copying out of one have in common. */
import { Errno, type SystemError } from "../../kernel/abi/errno.ts";
import { hostError, PathError } from "../../kernel/abi/host_error.ts";
import { about } from "./paths.ts";

/** Who watches a copy, and what it must keep away from. */
export interface CopyOptions {
  /** The host's paths of the image itself, which is never copied into itself or written over. */
  images: string[];
  /** Hears of a file that cannot be copied. Without it, the copy stops there. */
  report?: ((error: SystemError) => void) | undefined;
  /** Hears of something that was done differently from what was asked. */
  notify?(message: string): void;
  /** Hears that more bytes have been copied. */
  advance?: ((bytes: number) => void) | undefined;
}

/** Somewhere on the host that takes bytes. */
export interface Sink {
  writeSync(bytes: Uint8Array): number;
}

const NANOSECONDS_PER_MS = 1_000_000n;
/** After one of these, every further file would fail too. */
const FATAL = [Errno.ENOSPC, Errno.EROFS];

/** Copies one file or folder of a tree, and reports its failure under the right name. */
export function copyOne(
  options: Pick<CopyOptions, "report">,
  path: string,
  hostPath: string,
  copy: () => void,
): void {
  try {
    about(path, copy);
  } catch (error) {
    const failure = hostError(error, hostPath);
    if (!(failure instanceof PathError) || FATAL.includes(failure.errno)) throw failure;
    if (!options.report) throw failure;
    options.report(failure);
  }
}

/** Writes until the sink has taken every byte. */
export function writeAll(sink: Sink, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) done += sink.writeSync(bytes.subarray(done));
}

/** What tells one of the host's files from another, where the host says. */
export function identityOf({ dev, ino }: Deno.FileInfo): string | undefined {
  return ino ? `${dev} ${ino}` : undefined;
}

/** A test for whether a host's file is the image. */
export function imageTest({ images }: CopyOptions): (info: Deno.FileInfo) => boolean {
  const identities = images.map((path) => identityOf(Deno.statSync(path)));
  return (info) => info.ino !== null && identities.includes(identityOf(info));
}

/** A volume's time as the host's, which Deno gives to the millisecond. */
export function dateOf(nanoseconds: bigint): Date {
  return new Date(Number(nanoseconds / NANOSECONDS_PER_MS));
}

/** The host's time as a volume's. */
export function nanosecondsOf(date: Date | null): bigint {
  return BigInt(date?.getTime() ?? 0) * NANOSECONDS_PER_MS;
}
