/**
 * Sorts what the user's terminal sends into keys for the machine and commands that follow Ctrl+].
 *
 * A read may end anywhere. The start of a character or a sequence waits for its rest, so that the
 * keyboard is always given whole keys. Pasted text is only text: no key in it commands anything.
 */
import { PASTE_END, PASTE_START } from "./keystrokes.ts";

/** Where the keys go. */
export interface KeyActions {
  type(text: string): void;
  powerOff(): void;
}

const PREFIX = "\x1d";
/** What follows the prefix, and what that types. Twice the prefix types it once. */
const COMMANDS = new Map([
  ["n", "\x1b[1;4C"],
  ["p", "\x1b[1;4D"],
  ["u", "\x1b[5;2~"],
  ["d", "\x1b[6;2~"],
  ["\x1b[5~", "\x1b[5;2~"],
  ["\x1b[6~", "\x1b[6;2~"],
  [PREFIX, PREFIX],
]);
const POWER_OFF = "q";
// deno-lint-ignore no-control-regex
const UNFINISHED = /\x1b{1,2}(?:\[[\d;]{0,8}|O)?$/;
// deno-lint-ignore no-control-regex
const FIRST_KEY = /^(?:\x1b{1,2}(?:\[[\d;]*|O))?[^]/u;
/** Only time tells the Esc key from the start of a sequence. A longer start is surely one. */
const ESCAPE_WAIT_MS = 50;
const SEQUENCE_WAIT_MS = 500;
/** A paste whose end never comes must not keep Ctrl+C and Ctrl+] dead for good. */
const PASTE_WAIT_MS = 5000;
const CONTROL_IN_PASTE = /(?![\t\r\n])\p{Cc}/gu;

/** The keys from one terminal. */
export class TerminalKeys {
  readonly #actions: KeyActions;
  readonly #decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  #unfinished = "";
  #afterPrefix = false;
  #inPaste = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(actions: KeyActions) {
    this.#actions = actions;
  }

  take(bytes: Uint8Array): void {
    clearTimeout(this.#timer);
    const text = this.#unfinished + this.#decoder.decode(bytes, { stream: true });
    const unfinished = this.#unfinished = UNFINISHED.exec(text)?.[0] ?? "";
    this.#sort(text.slice(0, text.length - unfinished.length));
    if (unfinished === "" && !this.#inPaste) return;
    const waitMs = unfinished.endsWith("\x1b") ? ESCAPE_WAIT_MS : SEQUENCE_WAIT_MS;
    this.#timer = setTimeout(() => {
      this.#unfinished = "";
      this.#sort(this.#inPaste ? PASTE_END : unfinished);
    }, this.#inPaste ? PASTE_WAIT_MS : waitMs);
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  #sort(text: string): void {
    while (text !== "") {
      const mark = this.#inPaste ? PASTE_END : PASTE_START;
      const [before = ""] = text.split(mark, 1);
      if (!this.#inPaste) this.#sortKeys(before);
      else this.#actions.type(before.replace(CONTROL_IN_PASTE, ""));
      if (before === text) return;
      this.#actions.type(mark);
      this.#inPaste = !this.#inPaste;
      this.#afterPrefix = false;
      text = text.slice(before.length + mark.length);
    }
  }

  #sortKeys(text: string): void {
    while (text !== "") {
      if (this.#afterPrefix) {
        const key = FIRST_KEY.exec(text)![0];
        this.#afterPrefix = false;
        this.#command(key.toLowerCase());
        text = text.slice(key.length);
      } else {
        const [keys = ""] = text.split(PREFIX, 1);
        if (keys !== "") this.#actions.type(keys);
        this.#afterPrefix = keys.length < text.length;
        text = text.slice(keys.length + PREFIX.length);
      }
    }
  }

  #command(key: string): void {
    const typed = COMMANDS.get(key);
    if (typed !== undefined) this.#actions.type(typed);
    else if (key === POWER_OFF) this.#actions.powerOff();
  }
}
