/** A list that keeps only its newest items, and knows which of them the pages have yet to get. */
export class Recent<T> {
  #items: T[] = [];
  #fresh = 0;

  constructor(private readonly most: number) {}

  get last(): T | undefined {
    return this.#items.at(-1);
  }

  add(item: T): void {
    if (this.#items.push(item) > this.most) this.#items.shift();
    this.#fresh = Math.min(this.#fresh + 1, this.most);
  }

  find(test: (item: T) => boolean): T | undefined {
    return this.#items.find(test);
  }

  /** Those that `takeNew` has given. */
  old(): T[] {
    return this.#items.slice(0, this.#items.length - this.#fresh);
  }

  takeNew(): T[] {
    const fresh = this.#items.slice(this.#items.length - this.#fresh);
    this.#fresh = 0;
    return fresh;
  }
}
