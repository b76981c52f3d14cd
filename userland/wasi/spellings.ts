/** The paths among a program's arguments, which show whether its user wrote a slash before them. */
import { Use } from "./paths.ts";

/** An option with its value attached: `--out=PATH`, `if=PATH` or `-IPATH`. */
const OPTION = /^[\w-]+=|^-\w/;
/** Where a path may go on from one that was typed: `db` covers `db/x`, `db-journal` and `db.bak`. */
const SEAM = /[/.~-]|$/g;

/** What the user typed. */
export class Spellings {
  readonly #words: Set<string>;

  constructor(args: string[]) {
    const tidy = (word: string) => word.replace(/^(\.\/+)+|(?<=.)\/+$/g, "");
    this.#words = new Set(args.map((word) => tidy(word.replace(OPTION, ""))));
  }

  /** Whether the top of the tree was named. */
  get hasTop(): boolean {
    return this.#words.has("/");
  }

  /** Whether just this path was typed. */
  has(path: string): boolean {
    return this.#words.has(path.replace(/\/+$/, ""));
  }

  /** Whether the user wrote a slash before `path`, if the arguments tell. The closest one counts. */
  isAbsolute(path: string, use: Use): boolean | undefined {
    for (const { index } of [...path.matchAll(SEAM)].reverse()) {
      const start = path.slice(0, index);
      const [absolute, relative] = [this.#words.has(`/${start}`), this.#words.has(start)];
      if (absolute || relative) return absolute && relative ? undefined : absolute;
    }
    if (use !== Use.LOOK) return undefined;
    // Programs look at each folder on the way to a file.
    const leadsTo = (start: string) => this.#words.values().some((word) => word.startsWith(start));
    const [absolute, relative] = [this.hasTop || leadsTo(`/${path}/`), leadsTo(`${path}/`)];
    return absolute === relative ? undefined : absolute;
  }
}
