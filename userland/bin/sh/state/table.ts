/**
 * A map whose copies cost nothing until they are changed, since most subshells only read.
 *
 * A copy shares its original's entries, so the original must not change while the copy is in use.
 * That holds because a shell does nothing while its subshell runs.
 */

/** Values by name. */
export class Table<Value> {
  #entries: Map<string, Value>;
  #isShared: boolean;

  /** A copy of a table, or of what `JSON.stringify` made of one. */
  constructor(from: Table<Value> | [string, Value][] = []) {
    this.#isShared = from instanceof Table;
    this.#entries = from instanceof Table ? from.#entries : new Map(from);
  }

  get(name: string): Value | undefined {
    return this.#entries.get(name);
  }

  /** Sets an entry, or removes it if there is no value. */
  set(name: string, value: Value | undefined): void {
    if (this.#isShared) this.#entries = new Map(this.#entries);
    this.#isShared = false;
    if (value === undefined) this.#entries.delete(name);
    else this.#entries.set(name, value);
  }

  /** Every entry, oldest first. */
  entries(): [string, Value][] {
    return [...this.#entries];
  }

  toJSON(): [string, Value][] {
    return this.entries();
  }
}
