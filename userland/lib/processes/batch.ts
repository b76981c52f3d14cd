/** Gathering words into command lines that `run` will take, for `xargs` and `find -exec`. */
import { MAX_ARGUMENTS } from "../../../kernel/abi/limits.ts";
import { textSize } from "../../../kernel/abi/text.ts";

/** The rest is left for the command's own words and for the environment. */
const MOST_BYTES = MAX_ARGUMENTS / 8;

/** Hands words on in groups. */
export class Batch {
  #words: string[] = [];
  #size = 0;

  /** `use` gets up to `most` words at a time. */
  constructor(readonly most: number, readonly use: (words: string[]) => void) {}

  /** Adds a word, and hands the group on if it is full. */
  add(word: string): void {
    this.#size += textSize(word) + 1;
    if (this.#words.push(word) >= this.most || this.#size >= MOST_BYTES) this.flush();
  }

  /** Hands on the words that are waiting, if there are any. */
  flush(): void {
    this.#size = 0;
    if (this.#words.length > 0) this.use(this.#words.splice(0));
  }
}
