/** What copying into an image and copying out of one have in common. */
import { Errno, type SystemError } from "../../kernel/abi/errno.ts";
import { hostError, PathError } from "../../host/errors.ts";
import { identityOf } from "../../host/files.ts";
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

/** A test for whether a host's file is the image. */
export function imageTest({ images }: CopyOptions): (info: Deno.FileInfo) => boolean {
  const identities = images.map((path) => identityOf(Deno.statSync(path)));
  return (info) => info.ino !== null && identities.includes(identityOf(info));
}
