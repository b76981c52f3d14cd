/** Gathering words into command lines that `run` will take, for `xargs` and `find -exec`. */
import { Errno, SystemError } from "../../../kernel/abi/errno.ts";
import { MAX_ARGUMENTS } from "../../../kernel/abi/limits.ts";
import { textSize } from "../../../kernel/abi/text.ts";

/** The rest is left for the environment. */
export const COMMAND_BYTES = MAX_ARGUMENTS / 8;

/** How many bytes of a command line some words take. */
export function sizeOfWords(words: string[]): number {
  return words.reduce((size, word) => size + textSize(word) + 1, 0);
}

/** Hands words on in groups. */
export class Batch {
  words: string[] = [];
  #size = 0;

  /** `use` gets words that take up to `room` bytes. */
  constructor(readonly room: number, readonly use: (words: string[]) => void) {}

  /** Whether a word can join those that are waiting. */
  fits(word: string): boolean {
    return this.#size + sizeOfWords([word]) <= this.room;
  }

  /** Adds a word, after handing on the group if it is full. */
  add(word: string): void {
    if (!this.fits(word)) this.flush();
    if (!this.fits(word)) throw new SystemError(Errno.E2BIG);
    this.#size += sizeOfWords([word]);
    this.words.push(word);
  }

  /** Hands on the words that are waiting, if there are any. */
  flush(): void {
    this.#size = 0;
    if (this.words.length > 0) this.use(this.words.splice(0));
  }
}
