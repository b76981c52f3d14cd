/**
 * Expands words: `~`, parameters, `$(...)` and `$((...))`, then splitting, then file names.
 *
 * A word is expanded once, from left to right. What an expansion gives is never read as syntax.
 */
import { Glob } from "../../../lib/patterns/glob.ts";
import { isFailure } from "../../../lib/program/errors.ts";
import { ShellError } from "../jumps.ts";
import { parseDocument } from "../parse/parser.ts";
import { ParseError } from "../parse/source.ts";
import { isName, type Parameter, type Word } from "../parse/syntax.ts";
import type { Shell } from "../state/shell.ts";
import { calculate } from "./arithmetic.ts";
import { Fields, type Gatherer, isOneField, Joined } from "./fields.ts";
import { homeOf, joined, parameterValue } from "./parameters.ts";
import { remembered } from "./remembered.ts";

const globOf = remembered((pattern) => new Glob(pattern));

/** The arguments that some words stand for. */
export function expandWords(shell: Shell, words: Word[]): string[] {
  const args: string[] = [];
  let fields;
  for (const word of words) {
    const text = soleText(shell, word);
    const isFinal = text !== undefined &&
      (word[0]!.quoted ||
        isOneField(text, word[0]!.kind === "text" ? "" : shell.variables.separators));
    if (isFinal) args.push(text);
    else {
      fields ??= new Fields(args, shell.variables, !shell.options.noglob);
      addWord(shell, word, fields, false);
      fields.end();
    }
  }
  return args;
}

/** A word as one text, with no splitting and no file names. */
export function expandText(shell: Shell, word: Word): string {
  const text = soleText(shell, word);
  if (text !== undefined) return text;
  const whole = new Joined(false);
  addWord(shell, word, whole, false);
  return whole.text;
}

/** A word as a pattern. */
export function expandPattern(shell: Shell, word: Word): Glob {
  const whole = new Joined(true);
  addWord(shell, word, whole, false);
  return globOf(whole.text);
}

/** A variable such as `PS1`, with the expansions in it made. A mistake is only reported. */
export function expandVariable(shell: Shell, name: string): string | undefined {
  const template = shell.variables.value(name);
  if (template === undefined) return undefined;
  const { options, substituted } = shell;
  // Tracing a command in `PS4` would need `PS4` again.
  shell.options = { ...options, xtrace: false };
  try {
    return expandText(shell, parseDocument(template));
  } catch (error) {
    // A prompt that failed every time would leave no way to mend it.
    if (!isFailure(error) && !(error instanceof ParseError)) throw error;
    shell.complain(`${name}: ${error.message}`);
    return template;
  } finally {
    Object.assign(shell, { options, substituted });
  }
}

/** Most words are one text or one parameter that is set, and need no gathering. */
function soleText(shell: Shell, word: Word): string | undefined {
  if (word.length !== 1) return undefined;
  const part = word[0]!;
  if (part.kind === "text") return part.text;
  if (part.kind !== "parameter" || part.operator !== "") return undefined;
  return part.name === "@" || part.name === "*" ? undefined : parameterValue(shell, part.name);
}

/** The plain text of an operand, as in `${x:-a b}`, is the result of an expansion and is split. */
function addWord(shell: Shell, word: Word, into: Gatherer, isOperand: boolean): void {
  for (const part of word) {
    if (part.kind === "text") {
      if (isOperand) into.addResult(part.text, part.quoted);
      else into.add(part.text, part.quoted);
    } else if (part.kind === "parameter") {
      addParameter(shell, part, into);
    } else if (part.kind === "arithmetic") {
      into.addResult(calculate(shell, expandText(shell, part.word)), part.quoted);
    } else if (part.kind === "substitution") {
      into.addResult(shell.interpreter.substitute(shell, part.body), part.quoted);
    } else if (part.kind === "declaration") {
      into.add(`${part.name}=${expandText(shell, part.word)}`, true);
    } else {
      const home = homeOf(shell, part.user);
      into.add(home ?? `~${part.user}`, home !== undefined);
    }
  }
}

function addParameter(shell: Shell, parameter: Parameter, into: Gatherer): void {
  const { name, operator, word, quoted } = parameter;
  if (operator === "") return addValue(shell, parameter, into);
  if (operator === "bad") throw new ShellError(expandText(shell, word));
  const value = parameterValue(shell, name);
  const missing = value === undefined || value === "" && operator.startsWith(":");
  const action = operator.at(-1);
  if (operator === "length") {
    into.addResult(String([...value ?? shell.valueOfUnset(name)].length), quoted);
  } else if (action === "#" || action === "%") {
    const before = value ?? shell.valueOfUnset(name);
    const pattern = expandPattern(shell, word);
    const longest = operator.length > 1;
    const trim = (text: string) =>
      action === "#" ? pattern.trimStart(text, longest) : pattern.trimEnd(text, longest);
    if (name === "@" || name === "*") addList(shell, parameter, shell.parameters.map(trim), into);
    else into.addResult(trim(before), quoted);
  } else if (action === "+" || action === "-" && missing) {
    into.add("", quoted);
    if (action === "-" || !missing) addWord(shell, word, into, true);
  } else if (action === "?" && missing) {
    const usual = operator === "?" ? "parameter not set" : "parameter not set or null";
    throw new ShellError(`${name}: ${expandText(shell, word) || usual}`);
  } else {
    if (missing && !isName(name)) throw new ShellError(`${name}: cannot be assigned to`);
    if (missing) shell.assign(name, expandText(shell, word));
    addValue(shell, parameter, into);
  }
}

function addValue(shell: Shell, parameter: Parameter, into: Gatherer): void {
  const { name, quoted } = parameter;
  if (name === "@" || name === "*") addList(shell, parameter, shell.parameters, into);
  else into.addResult(parameterValue(shell, name) ?? shell.valueOfUnset(name), quoted);
}

/** `$@` and `$*` give a field for each item, unless they are in a place that takes only one. */
function addList(shell: Shell, { name, quoted }: Parameter, items: string[], into: Gatherer): void {
  if (!(into instanceof Fields) || name === "*" && quoted) {
    return into.addResult(joined(shell, items), quoted);
  }
  items.forEach((item, index) => {
    if (index > 0) into.end();
    into.addResult(item, quoted);
  });
}
