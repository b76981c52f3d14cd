/** A machine with a user at its first console. */
import { bootMachine } from "../../support/machine.ts";

export const [UP, DOWN, RIGHT, LEFT] = ["A", "B", "C", "D"].map((letter) => `\x1b[${letter}`);
export const NEXT_CONSOLE = "\x1b[1;4C";
export const ctrl = (letter) => String.fromCharCode(letter.toUpperCase().charCodeAt(0) - 64);

/** A screen whose last line is a prompt with nothing typed. */
export const AT_PROMPT = /^\/.*\$\s*$(?![^])/m;

/**
 * Boots with `init`, and waits for the prompt. `machine.ask(keys)` types on a cleared screen, and
 * gives what is above the next prompt.
 */
export async function bootToPrompt(options = {}) {
  const machine = await bootMachine({ init: true, ...options });
  await machine.waitFor(AT_PROMPT);
  return Object.assign(machine, {
    async ask(keys) {
      await machine.type(ctrl("L"));
      await machine.waitFor(/^\/.*\$\s*$/);
      await machine.type(keys);
      const screen = await machine.waitFor(new RegExp(`\\n${AT_PROMPT.source}`, "m"));
      return screen.trimEnd().split("\n").slice(0, -1);
    },
    /** The output of one line, which must not wrap. */
    answer: async (keys) => (await machine.ask(`${keys}\r`)).slice(1).join("\n"),
  });
}
