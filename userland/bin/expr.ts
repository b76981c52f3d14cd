/** `expr`. Numbers have any size. The status is 1 if the result is 0 or empty, and 2 for trouble. */
import { Pattern } from "../lib/patterns/regexp.ts";
import { Failure, UsageError } from "../lib/program/errors.ts";
import { plainArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { fromByteText, toByteText, writeByteText } from "../lib/streams/byte_text.ts";
import { stdout } from "../lib/streams/writer.ts";

/** An operand that has been read. It is worked out only if its value is needed. */
type Operand = () => string;
type Operation = (left: string, right: Operand) => string | bigint | boolean;

const MAX_NESTING = 500;

/** The loosest first. */
const LEVELS: Record<string, Operation>[] = [
  { "|": (a, b) => isNull(a) && isNull(a = b()) ? "0" : a },
  { "&": (a, b) => isNull(a) || isNull(b()) ? "0" : a },
  {
    "<": (a, b) => compare(a, b()) < 0,
    "<=": (a, b) => compare(a, b()) <= 0,
    "=": (a, b) => compare(a, b()) === 0,
    "==": (a, b) => compare(a, b()) === 0,
    "!=": (a, b) => compare(a, b()) !== 0,
    ">=": (a, b) => compare(a, b()) >= 0,
    ">": (a, b) => compare(a, b()) > 0,
  },
  { "+": (a, b) => integer(a) + integer(b()), "-": (a, b) => integer(a) - integer(b()) },
  {
    "*": (a, b) => integer(a) * integer(b()),
    "/": (a, b) => integer(a) / divisor(b()),
    "%": (a, b) => integer(a) % divisor(b()),
  },
  { ":": (a, b) => match(a, b()) },
];

/** Each takes as many operands as it has parameters. */
const FUNCTIONS: Record<string, (...texts: string[]) => string> = {
  match,
  length: (text) => `${text.length}`,
  index: (text, units) => `${[...text].findIndex((unit) => units.includes(unit)) + 1}`,
  substr: (text, start, count) => {
    if (![start, count].every((it) => isInteger(it) && Number(it) > 0)) return "";
    return text.slice(Number(start) - 1).slice(0, Number(count));
  },
};

main(() => {
  const words = plainArguments({
    summary: "Work out an expression, and print its value",
    operands: "EXPRESSION",
    notes: `Each operator and operand is an argument of its own. From the loosest:
  A | B    A & B    < <= = != >= >    + -    * / %    TEXT : PATTERN
  match TEXT PATTERN    substr TEXT START COUNT    index TEXT BYTES
  length TEXT    + WORD, which is never an operator    ( EXPRESSION )
A pattern gives its first group, or else how many bytes it matches.`,
  }).map(toByteText);
  if (words[0] === "--") words.shift();
  if (words.length === 0) throw new UsageError("missing operand");
  const whole = expression(words.reverse(), 0, 0);
  if (words.length > 0) throw unexpected(words.at(-1));
  const value = whole();
  writeByteText(stdout, `${value}\n`);
  return Number(isNull(value));
}, 2);

/** Takes an expression from the end of `words`. */
function expression(words: string[], level: number, depth: number): Operand {
  const operations = LEVELS[level];
  if (!operations) return primary(words, depth + 1);
  const first = expression(words, level + 1, depth);
  const steps: [Operation, Operand][] = [];
  while (Object.hasOwn(operations, words.at(-1) ?? "")) {
    steps.push([operations[words.pop()!]!, expression(words, level + 1, depth)]);
  }
  return () =>
    steps.reduce((left, [operation, right]) => {
      const result = operation(left, right);
      return `${typeof result === "boolean" ? Number(result) : result}`;
    }, first());
}

function primary(words: string[], depth: number): Operand {
  if (depth > MAX_NESTING) throw new Failure("nested too deeply");
  const word = words.pop();
  if (word === "(") {
    const [inner, closer] = [expression(words, 0, depth), words.pop()];
    if (closer !== ")") throw unexpected(closer);
    return inner;
  }
  const text = word === "+" ? words.pop() : word;
  if (text === undefined || word === ")") throw unexpected(text);
  if (word === "+" || !Object.hasOwn(FUNCTIONS, text)) return () => text;
  const operands = Array.from({ length: FUNCTIONS[text]!.length }, () => primary(words, depth + 1));
  return () => FUNCTIONS[text]!(...operands.map((operand) => operand()));
}

function match(text: string, source: string): string {
  const pattern = new Pattern(source, { syntax: "basic" });
  const found = pattern.search(text) && pattern.start === 0;
  if (pattern.groups > 0) return found ? pattern.group(text, 1) : "";
  return `${found ? pattern.end : 0}`;
}

function compare(a: string, b: string): number {
  if (isInteger(a) && isInteger(b)) return Number(BigInt(a) - BigInt(b));
  return a === b ? 0 : a < b ? -1 : 1;
}

function isNull(text: string): boolean {
  return /^(-?0+)?$/.test(text);
}

function isInteger(text: string): boolean {
  return /^-?\d+$/.test(text);
}

function integer(text: string): bigint {
  if (!isInteger(text)) throw new Failure(`'${fromByteText(text)}' is not a whole number`);
  return BigInt(text);
}

function divisor(text: string): bigint {
  if (integer(text) === 0n) throw new Failure("division by zero");
  return integer(text);
}

function unexpected(word: string | undefined): Failure {
  return new Failure(
    `syntax error at ${word === undefined ? "the end" : `'${fromByteText(word)}'`}`,
  );
}
