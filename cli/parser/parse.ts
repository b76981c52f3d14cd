/**
 * Reads a command line, as GNU's tools do, and runs its command.
 *
 * Options and arguments may be mixed, and `--` ends the options. A value follows its option, or is
 * joined to it as in `--size=1M` and `-oout`. Short options may be joined to each other.
 */
import { printable } from "../../kernel/abi/text.ts";
import {
  type Argument,
  type Command,
  InvalidArgumentError,
  type Value,
  WrongCall,
} from "./command.ts";
import { helpOf, suggestion } from "./help.ts";

const WRONG_CALL = 2;
/** A negative number is an argument, and so is `-` alone. */
const OPTION = /^-(?![\d.]+$)./;

/** Runs the command that a line names. A mistake gets one line, and the exit status for it. */
export async function runCommand(root: Command, line: string[]): Promise<void> {
  try {
    await dispatch(root, line);
  } catch (error) {
    if (!(error instanceof WrongCall)) throw error;
    console.error(`${root.name}:`, printable(error.message));
    Deno.exitCode = WRONG_CALL;
  }
}

async function dispatch(root: Command, line: string[]): Promise<void> {
  const words = [...line];
  const operands: string[] = [];
  let [command, hasOptions, wantsHelp] = [root, true, false];
  let unknown: WrongCall | undefined;
  for (let word; (word = words.shift()) !== undefined;) {
    if (hasOptions && word === "--") hasOptions = false;
    else if (hasOptions && (word === "-h" || word === "--help")) wantsHelp = true;
    else if (hasOptions && OPTION.test(word)) {
      const mistake = takeOption(command, word, words);
      unknown ??= mistake;
    } else if (command.commands.length === 0) operands.push(word);
    else if (word === "help") wantsHelp = true;
    else command = subcommand(command, word);
  }
  if (wantsHelp) return console.log(helpOf(command));
  if (root.given.version) return console.log(root.release);
  if (unknown) throw unknown;
  if (!command.run) {
    console.error(helpOf(command));
    Deno.exitCode = WRONG_CALL;
    return;
  }
  const options = optionsOf(command);
  await command.run(...argumentsOf(command, operands), options);
}

function subcommand({ commands }: Command, word: string): Command {
  const found = commands.find(({ name }) => name === word);
  if (found) return found;
  const guess = suggestion(word, [...commands.map(({ name }) => name), "help"]);
  throw new WrongCall(`unknown command '${word}'${guess}`);
}

/** Takes an option, and its values from `words`. An unknown one is returned, as help may follow. */
function takeOption(command: Command, word: string, words: string[]): WrongCall | undefined {
  const [, flag = "", joined] = /^(--[^=]*)(?:=(.*))?$/s.exec(word) ?? /^(..)(.+)?$/s.exec(word)!;
  const owner = command.lineage.find(({ options }) =>
    options.some((it) => it.flags.includes(flag))
  );
  const option = owner?.options.find(({ flags }) => flags.includes(flag));
  if (!owner || !option) {
    const known = command.lineage.flatMap(({ options }) => options.flatMap(({ flags }) => flags));
    return new WrongCall(`unknown option '${word}'${suggestion(flag, [...known, "--help"])}`);
  }
  const { given } = owner;
  const { key, form } = option;
  const take = (text: string) => {
    given[key] = parsed(option, text, given[key], `option '${form}' argument '${text}' is invalid`);
  };
  const hasMore = () => words.length > 0 && !OPTION.test(words[0]!);
  if (!option.takesValue) {
    given[key] = !option.fallback;
    if (joined === undefined) return;
    if (flag.startsWith("--")) throw new WrongCall(`option '${form}' takes no argument`);
    words.unshift(`-${joined}`);
  } else if (joined !== undefined) take(joined);
  else if (option.needsValue ? words.length > 0 : hasMore()) {
    do take(words.shift()!); while (option.isMany && hasMore());
  } else if (option.needsValue) throw new WrongCall(`option '${form}' argument missing`);
  else given[key] = true;
}

function optionsOf({ options, given }: Command): Record<string, Value> {
  const values = { ...given };
  for (const { key, form, rival, isRequired, fallback } of options) {
    if (key in given && rival !== undefined && rival in given) {
      const other = options.find(({ key }) => key === rival)!;
      throw new WrongCall(`option '${form}' cannot be used with option '${other.form}'`);
    }
    if (isRequired && !(key in given)) {
      throw new WrongCall(`required option '${form}' not specified`);
    }
    if (fallback !== undefined) values[key] ??= fallback;
  }
  return values;
}

/** An argument that may be many takes all the words that those after it do not need. */
function argumentsOf(command: Command, operands: string[]): Value[] {
  const count = operands.length;
  const values = command.arguments.map((argument, index, { length }) => {
    const { form, isMany, needsValue, fallback = isMany ? [] : undefined } = argument;
    const texts = operands.splice(
      0,
      isMany ? Math.max(1, operands.length - (length - index - 1)) : 1,
    );
    const name = form.replace(/[<>[\].]/g, "");
    if (texts.length === 0 && needsValue) {
      throw new WrongCall(`missing required argument '${name}'`);
    }
    const add = (earlier: Value, text: string) =>
      parsed(argument, text, earlier, `'${text}' is invalid for argument '${name}'`);
    return texts.length === 0 ? fallback : texts.reduce(add, undefined);
  });
  if (operands.length === 0) return values;
  const counts = `Expected ${values.length} but got ${count}.`;
  throw new WrongCall(`too many arguments for '${command.name}'. ${counts}`);
}

function parsed({ parse }: Argument, text: string, earlier: Value, complaint: string): Value {
  try {
    return parse(text, earlier);
  } catch (error) {
    throw error instanceof InvalidArgumentError
      ? new WrongCall(`${complaint}. ${error.message}`)
      : error;
  }
}
