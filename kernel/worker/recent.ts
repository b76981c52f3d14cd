/** A map that forgets the entries that have gone unused longest, once their sizes pass a bound. */
export class Recent<Value> {
  readonly #entries = new Map<string, { value: Value; size: number }>();
  #size = 0;

  constructor(readonly bound: number) {}

  get(key: string, size: number, make: () => Value): Value {
    const entry = this.#entries.get(key) ?? { value: make(), size };
    if (!this.#entries.delete(key)) this.#size += size;
    this.#entries.set(key, entry);
    for (const [oldest, { size }] of this.#entries) {
      if (this.#size <= this.bound) break;
      this.#entries.delete(oldest);
      this.#size -= size;
    }
    return entry.value;
  }
}
