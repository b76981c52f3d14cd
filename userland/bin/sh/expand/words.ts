/**
 * Expands words: `~`, parameters, `$(...)` and `$((...))`, then splitting, then file names.
 *
 * A word is expanded once, from left to right. What an expansion gives is never read as syntax.
 */
import { ShellError } from "../jumps.ts";
import { isName, type Parameter, type Word } from "../parse/syntax.ts";
import { substitute } from "../run/subshell.ts";
import type { Shell } from "../state/shell.ts";
import { calculate } from "./arithmetic.ts";
import { type Field, Fields } from "./fields.ts";
import { glob } from "./glob.ts";
import { parameterValue, trim } from "./parameters.ts";

/** The arguments that some words stand for. */
export function expandWords(shell: Shell, words: Word[]): string[] {
  return words.flatMap((word) =>
    new Expansion(shell, true).fieldsOf(word).flatMap(({ text, pattern }) => {
      const paths = shell.options.has("noglob") ? [] : glob(pattern);
      return paths.length > 0 ? paths : text;
    })
  );
}

/** A word as one text, with no splitting and no file names. */
export function expandText(shell: Shell, word: Word): string {
  return new Expansion(shell, false).fieldsOf(word)[0]?.text ?? "";
}

/** A word as a pattern. */
export function expandPattern(shell: Shell, word: Word): string {
  return new Expansion(shell, false).fieldsOf(word)[0]?.pattern ?? "";
}

/** An assignment's value, where `~` also counts next to a colon, as in `PATH=~/bin:~/more`. */
export function expandValue(shell: Shell, word: Word): string {
  const entries: Word[] = [[]];
  for (const part of word) {
    if (part.kind !== "text" || part.quoted) {
      entries.at(-1)!.push(part);
      continue;
    }
    const [first, ...rest] = part.text.split(":").map((text) => ({ ...part, text }));
    entries.at(-1)!.push(first!);
    for (const start of rest) entries.push([start]);
  }
  return entries.map((entry) => expandText(shell, entry)).join(":");
}

class Expansion {
  #shell: Shell;
  #splits: boolean;
  #fields: Fields;

  constructor(shell: Shell, splits: boolean) {
    this.#shell = shell;
    this.#splits = splits;
    this.#fields = new Fields(splits ? shell.separators : "");
  }

  fieldsOf(word: Word): Field[] {
    this.#addWord(word, false);
    return this.#fields.all();
  }

  /** The plain text of an operand, as in `${x:-a b}`, is the result of an expansion and is split. */
  #addWord(word: Word, isOperand: boolean): void {
    const shell = this.#shell;
    for (const part of this.#withHome(word)) {
      if (part.kind === "parameter") this.#addParameter(part);
      else if (part.kind === "substitution") this.#add(substitute(shell, part.body), part.quoted);
      else if (part.kind === "arithmetic") {
        this.#add(String(calculate(shell, expandText(shell, part.word))), part.quoted);
      } else if (isOperand) this.#add(part.text, part.quoted);
      else this.#fields.add(part.text, part.quoted);
    }
  }

  #add(result: string, quoted: boolean): void {
    if (quoted) this.#fields.add(result, true);
    else this.#fields.addSplit(result);
  }

  #withHome(word: Word): Word {
    const first = word[0];
    if (first?.kind !== "text" || first.quoted) return word;
    if (!first.text.startsWith("~/") && (first.text !== "~" || word.length > 1)) return word;
    const home = this.#shell.variables.value("HOME");
    if (home === undefined) return word;
    const rest = { ...first, text: first.text.slice(1) };
    return [{ kind: "text", quoted: true, text: home }, rest, ...word.slice(1)];
  }

  #addParameter(parameter: Parameter): void {
    const shell = this.#shell;
    const { name, operator, word, quoted } = parameter;
    const value = parameterValue(shell, name);
    const missing = value === undefined || value === "" && operator.startsWith(":");
    const action = operator.replace(":", "");
    if (action === "+" || action === "-" && missing) {
      this.#add("", quoted);
      if (action === "-" || !missing) this.#addWord(word, true);
    } else if (action === "=" && missing) {
      if (!isName(name)) throw new ShellError(`${name}: cannot be assigned to`);
      const fallback = expandText(shell, word);
      shell.assign(name, fallback);
      this.#add(fallback, quoted);
    } else if (action === "?" && missing) {
      const usual = operator === "?" ? "parameter not set" : "parameter not set or null";
      throw new ShellError(`${name}: ${expandText(shell, word) || usual}`);
    } else if (value === undefined && shell.options.has("nounset")) {
      throw new ShellError(`${name}: parameter not set`);
    } else {
      this.#addValue(parameter, value ?? "");
    }
  }

  #addValue({ name, operator, word, quoted }: Parameter, value: string): void {
    if (operator === "length") return this.#add(String([...value].length), quoted);
    const pattern = /[#%]/.test(operator) ? expandPattern(this.#shell, word) : undefined;
    const isList = this.#splits && (name === "@" || name === "*" && !quoted);
    (isList ? this.#shell.parameters : [value]).forEach((item, index) => {
      if (index > 0) this.#fields.end();
      this.#add(pattern === undefined ? item : trim(item, operator, pattern), quoted);
    });
  }
}
