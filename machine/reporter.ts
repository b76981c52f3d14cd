/** What a machine tells its user. Lines wait until it has started, so a failure is the only one. */

/** Passes lines on, and remembers whether any told of a loss. */
export class Reporter {
  hasLost = false;
  readonly #notify: (line: string) => void;
  #held: string[] | undefined = [];

  constructor(notify: (line: string) => void) {
    this.#notify = notify;
  }

  readonly say = (line: string): void => {
    if (this.#held) this.#held.push(line);
    else this.#notify(line);
  };

  /** Says that output has been lost, after which the run cannot be called a success. */
  readonly lose = (line: string): void => {
    this.hasLost = true;
    this.say(line);
  };

  /** Passes on the lines that were held, and holds no more. */
  release(): void {
    this.#held?.forEach((line) => this.#notify(line));
    this.#held = undefined;
  }
}
