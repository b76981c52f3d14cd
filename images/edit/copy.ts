/** What copying into an image and copying out of one have in common. */
import { Errno, type SystemError } from "../../kernel/abi/errno.ts";
import { hostError, PathError } from "../../host/errors.ts";
import { printable } from "../../kernel/abi/text.ts";
import type { Job } from "../job.ts";
import { named } from "./paths.ts";

/** Who watches a copy, and what it must keep away from. */
export interface CopyOptions {
  /** The host's paths of the image itself, which is never copied into itself or written over. */
  images: string[];
  /** Hears of a file that cannot be copied. Without it, the copy stops there. */
  report?: ((error: SystemError) => void) | undefined;
  /** Hears of something that was done differently from what was asked. */
  notify?: ((message: string) => void) | undefined;
  /** Hears that more bytes have been copied. */
  advance?: ((bytes: number) => void) | undefined;
}

/** After one of these, every further file would fail too. */
const FATAL = [Errno.ENOSPC, Errno.EROFS, Errno.EPIPE];

/** Does one file's job, and returns whether it could. A failure is reported under the right name. */
export function* attempt(
  { report }: Pick<CopyOptions, "report">,
  path: string,
  hostPath: string,
  job: Job<unknown>,
): Job<boolean> {
  try {
    yield* job;
    yield;
    return true;
  } catch (error) {
    const failure = hostError(named(error, path), hostPath);
    if (!(failure instanceof PathError) || FATAL.includes(failure.errno) || !report) throw failure;
    report(failure);
    return false;
  }
}

/** What a copy could not carry. Disposing of it gives one notice for each kind of thing. */
export class Losses implements Disposable {
  readonly #kinds = new Map<string, { first: string; others: number }>();

  constructor(readonly notify: CopyOptions["notify"]) {}

  /** `what` follows "its". */
  add(path: string, what: string): void {
    const known = this.#kinds.get(what);
    if (known) known.others++;
    else this.#kinds.set(what, { first: path, others: 0 });
  }

  [Symbol.dispose](): void {
    for (const [what, { first, others }] of this.#kinds) {
      const more = others > 0 ? ` (the same goes for ${others} more)` : "";
      this.notify?.(printable(`${first}: was copied without its ${what}${more}`));
    }
  }
}
