/** Reading POSIX regular expressions, with GNU's additions. Patterns are byte texts. */
import { escapedLetter } from "../format/escapes.ts";
import { Failure } from "../program/errors.ts";
import { characterClass } from "./brackets.ts";
import {
  type Assertion,
  BYTE_VALUES,
  type ByteSet,
  byteSet,
  lineEnd,
  lineStart,
  Side,
  textStart,
  type Tree,
} from "./tree.ts";

/** For each syntax, the operators that need no backslash. The rest of `+?|(){` need one. */
const BARE = { fixed: "", basic: "", emacs: "+?", extended: "+?|(){", awk: "+?|(){" };

/** How to read a pattern. */
export interface Dialect {
  /** `awk` is `extended` with C's escapes, even in `[…]`. In `fixed`, nothing is special. */
  syntax: keyof typeof BARE;
  ignoreCase?: boolean;
  /** The text is many lines, parted by this byte. `^` and `$` match at it, and `.` does not. */
  lineBreak?: number | undefined;
  /** No match may hold the line break, whatever the pattern says. */
  withinLine?: boolean;
}

/** POSIX's `RE_DUP_MAX`, as GNU has it. */
const MAX_REPEATS = 32767;
const MAX_NESTING = 500;
const CASE_BIT = 0x20;

const PLACES: Record<string, Assertion> = {
  "<": (before, after) => before !== Side.WORD && after === Side.WORD,
  ">": (before, after) => before === Side.WORD && after !== Side.WORD,
  "b": (before, after) => (before === Side.WORD) !== (after === Side.WORD),
  "B": (before, after) => (before === Side.WORD) === (after === Side.WORD),
  "`": textStart,
  "'": (_, after) => after === Side.EDGE,
};
const SHORTHANDS: Record<string, RegExp> = { w: /\w/, W: /\W/, s: /[ \t-\r]/, S: /[^ \t-\r]/ };

/** Reads patterns into trees. Its groups are numbered on from one pattern to the next. */
export class PatternReader {
  groups = 0;
  hasReferences = false;
  #pattern = "";
  #at = 0;
  /** The number of each of this pattern's groups, once it is closed. */
  #closed: (number | undefined)[] = [];
  /** Equal bytes share a node, which is how `mergedChoice` knows them. */
  readonly #literals = new Map<string, Tree>();

  constructor(readonly dialect: Dialect) {}

  /** Throws a `Failure` that says only what is wrong. */
  read(pattern: string): Tree {
    if (this.dialect.syntax === "fixed") {
      return { kind: "sequence", parts: Array.from(pattern, (unit) => this.#literal(unit)) };
    }
    [this.#pattern, this.#at, this.#closed] = [pattern, 0, []];
    return this.#choice(0);
  }

  get #extended(): boolean {
    return BARE[this.dialect.syntax].includes("(");
  }

  #choice(depth: number): Tree {
    if (depth > MAX_NESTING) throw new Failure("nested too deeply");
    const parts = [this.#sequence(depth)];
    while (this.#accept("|")) parts.push(this.#sequence(depth));
    return parts.length === 1 ? parts[0]! : { kind: "choice", parts };
  }

  #sequence(depth: number): Tree {
    const parts: Tree[] = [];
    while (!this.#endsBranch(depth)) {
      const body = parts.at(-1);
      // Where there is nothing to repeat, a basic pattern's `*` is itself.
      const repeatable = this.#extended || body !== undefined && body.kind !== "place";
      const bounds = repeatable ? this.#bounds() : undefined;
      if (!bounds) parts.push(this.#atom(depth, parts.length === 0));
      else if (body) parts[parts.length - 1] = repeat(body, ...bounds);
    }
    return { kind: "sequence", parts };
  }

  #endsBranch(depth: number): boolean {
    return this.#at === this.#pattern.length || this.#sees("|") || depth > 0 && this.#sees(")");
  }

  #bounds(): [least: number, most: number] | undefined {
    if (this.#take(/\*/y)) return [0, Infinity];
    if (this.#accept("+")) return [1, Infinity];
    if (this.#accept("?")) return [0, 1];
    if (!this.#sees("{")) return undefined;
    const found = this.#take(this.#extended ? /\{(\d*)(,\d*)?\}/y : /\\\{(\d*)(,\d*)?\\\}/y);
    if (!found && this.#extended) return undefined;
    if (!found) throw new Failure("unmatched \\{");
    const least = Number(found[1]);
    const most = found[2] === undefined ? least : Number(found[2].slice(1) || Infinity);
    if (most < least || !found[1] && !found[2]) throw new Failure("invalid repetition count");
    if ((most === Infinity ? least : most) > MAX_REPEATS) throw new Failure("count too large");
    return [least, most];
  }

  #atom(depth: number, first: boolean): Tree {
    if (this.#accept("(")) return this.#group(depth);
    if (!this.#extended && this.#sees(")")) throw new Failure("unmatched \\)");
    const unit = this.#pattern[this.#at++]!;
    if (unit === "\\") return this.#escape();
    if (unit === "[") return this.#bracket();
    if (unit === ".") return this.#oneOf(new Uint8Array(BYTE_VALUES), true);
    if (unit === "^" && (first || this.#extended)) return { kind: "place", holds: lineStart };
    if (unit === "$" && (this.#extended || this.#endsBranch(depth))) {
      return { kind: "place", holds: lineEnd };
    }
    return this.#literal(unit);
  }

  #group(depth: number): Tree {
    const [number, own] = [++this.groups, this.#closed.push(undefined) - 1];
    const body = this.#choice(depth + 1);
    if (!this.#accept(")")) throw new Failure("unmatched (");
    this.#closed[own] = number;
    return { kind: "group", body, number };
  }

  #escape(): Tree {
    if (this.#at === this.#pattern.length) throw new Failure("trailing backslash");
    const awk = this.dialect.syntax === "awk" ? this.#awkEscape() : undefined;
    if (awk !== undefined) return this.#literal(awk);
    const unit = this.#pattern[this.#at++]!;
    if (/[1-9]/.test(unit)) {
      const number = this.#closed[Number(unit) - 1];
      if (number === undefined) throw new Failure("invalid back reference");
      this.hasReferences = true;
      return { kind: "reference", number };
    }
    if (unit in SHORTHANDS) return this.#oneOf(byteSet(SHORTHANDS[unit]!), false);
    if (!(unit in PLACES)) return this.#literal(unit);
    const ofLine = this.dialect.withinLine && { "`": lineStart, "'": lineEnd }[unit];
    return { kind: "place", holds: ofLine || PLACES[unit]! };
  }

  #awkEscape(): string | undefined {
    const [, octal, hex, letter] = this.#take(/([0-7]{1,3})|x([\da-fA-F]{1,2})|([abfnrtv])/y) ?? [];
    if (letter) return escapedLetter(letter);
    if (!octal && !hex) return undefined;
    return String.fromCharCode((octal ? parseInt(octal, 8) : parseInt(hex!, 16)) % BYTE_VALUES);
  }

  #bracket(): Tree {
    if (this.#take(/:[a-z]+:\]/y)) throw new Failure("a class is written [[:name:]], not [:name:]");
    const negated = this.#take(/\^/y) !== null;
    const set = new Uint8Array(BYTE_VALUES);
    do {
      const name = this.#take(/\[:(.*?):\]/y)?.[1];
      if (name === undefined) {
        const low = this.#member();
        const high = this.#take(/-(?!\])/y) ? this.#member() : low;
        if (high < low) throw new Failure("invalid range end");
        set.fill(1, low, high + 1);
      } else if (characterClass(name) === undefined) throw new Failure("invalid character class");
      else byteSet(new RegExp(`[${characterClass(name)}]`)).forEach((is, byte) => set[byte]! |= is);
      if (this.dialect.syntax !== "awk" && this.#take(/-[^\]]/y)) {
        throw new Failure("invalid range end");
      }
    } while (!this.#take(/\]/y));
    return this.#oneOf(set, negated);
  }

  /** One byte in `[…]`, which may be spelled `[.x.]` or `[=x=]`. */
  #member(): number {
    if (this.dialect.syntax === "awk" && this.#take(/\\(?=[^])/y)) {
      return (this.#awkEscape() ?? this.#pattern[this.#at++]!).charCodeAt(0);
    }
    const found = this.#take(/\[([.=])([^])\1\]|(?!\[[.=:])([^])/y);
    if (!found) throw new Failure("invalid [ ] expression");
    return (found[2] ?? found[3]!).charCodeAt(0);
  }

  #literal(unit: string): Tree {
    if (!this.#literals.has(unit)) {
      const set = new Uint8Array(BYTE_VALUES);
      set[unit.charCodeAt(0)] = 1;
      const tree = this.#oneOf(set, false);
      const alone = set.indexOf(1) >= 0 && set.indexOf(1) === set.lastIndexOf(1);
      this.#literals.set(unit, alone ? { kind: "byte", set, only: unit } : tree);
    }
    return this.#literals.get(unit)!;
  }

  #oneOf(set: ByteSet, negated: boolean): Tree {
    const { ignoreCase, lineBreak, withinLine } = this.dialect;
    for (let byte = "A".charCodeAt(0); ignoreCase && byte <= "Z".charCodeAt(0); byte++) {
      set[byte] = set[byte | CASE_BIT]! |= set[byte]!;
    }
    if (negated) set = set.map((member) => 1 - member);
    if (lineBreak !== undefined && (negated || withinLine)) set[lineBreak] = 0;
    return { kind: "byte", set };
  }

  #spelling(operator: string): string {
    return BARE[this.dialect.syntax].includes(operator) ? operator : `\\${operator}`;
  }

  #sees(operator: string): boolean {
    return this.#pattern.startsWith(this.#spelling(operator), this.#at);
  }

  #accept(operator: string): boolean {
    const seen = this.#sees(operator);
    if (seen) this.#at += this.#spelling(operator).length;
    return seen;
  }

  #take(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.#at;
    const match = sticky.exec(this.#pattern);
    if (match) this.#at = sticky.lastIndex;
    return match;
  }
}

/** `a**` and `a+?` are `a*`, so no run of such marks makes the tree deep. */
function repeat(body: Tree, least: number, most: number): Tree {
  const simple = (least: number, most: number) => least <= 1 && (most === 1 || most === Infinity);
  return body.kind === "repeat" && simple(least, most) && simple(body.least, body.most)
    ? { ...body, least: least * body.least, most: most * body.most }
    : { kind: "repeat", body, least, most };
}
