/**
 * `$((...))`: C's integer expressions, in 64 bits that wrap round.
 *
 * An expression is read once, into a function that calculates it.
 */
import { ShellError } from "../jumps.ts";
import { isName } from "../parse/syntax.ts";
import { remembered } from "./remembered.ts";

/** The variables that an expression reads and sets. */
export interface Scope {
  value(name: string): string | undefined;
  valueOfUnset(name: string): string;
  assign(name: string, value: string): void;
}

type Term = (scope: Scope) => bigint;
type Operation = (left: bigint, right: bigint) => bigint;

const BITS = 64;
const SHIFT_MASK = BigInt(BITS - 1);
const TOKEN = /\w+|\+\+|--|\*\*|&&|\|\||(?:<<|>>|[-+*/%&|^<>=!])=?|\S/g;
const FOREIGN = /\+\+|--|\*\*|,/;
const ASSIGNMENT = /^(<<|>>|[-+*/%&|^])?=$/;

const truth = (holds: boolean): bigint => holds ? 1n : 0n;

/** The operators with two sides, from the one that binds least. */
const LEVELS: Record<string, Operation>[] = [
  { "||": (a, b) => truth(a !== 0n || b !== 0n) },
  { "&&": (a, b) => truth(a !== 0n && b !== 0n) },
  { "|": (a, b) => a | b },
  { "^": (a, b) => a ^ b },
  { "&": (a, b) => a & b },
  { "==": (a, b) => truth(a === b), "!=": (a, b) => truth(a !== b) },
  {
    "<": (a, b) => truth(a < b),
    "<=": (a, b) => truth(a <= b),
    ">": (a, b) => truth(a > b),
    ">=": (a, b) => truth(a >= b),
  },
  { "<<": (a, b) => a << (b & SHIFT_MASK), ">>": (a, b) => a >> (b & SHIFT_MASK) },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": (a, b) => a * b, "/": (a, b) => a / b, "%": (a, b) => a % b },
];

const BINARY = new Map(
  LEVELS.flatMap((operations, level) =>
    Object.entries(operations).map(([operator, apply]) => [operator, { level, apply }])
  ),
);

const compile = remembered((expression) => new Reading(expression).whole());

/** The value of an expression. */
export function calculate(scope: Scope, expression: string): string {
  return String(compile(expression)(scope));
}

class Reading {
  #expression: string;
  #tokens: string[];
  #at = 0;

  constructor(expression: string) {
    this.#expression = expression;
    this.#tokens = expression.match(TOKEN) ?? [];
    if (FOREIGN.test(expression)) this.#tokens = this.#tokens.flatMap(this.#withoutForeign, this);
  }

  /** In `--1` and `x--1` there is nothing to count down, so those are two signs. */
  #withoutForeign(token: string, at: number, all: string[]): string[] {
    if (!FOREIGN.test(token)) return [token];
    const [before = "", after = ""] = [all[at - 1], all[at + 1]];
    const isPrefix = isName(after) && !/[\w)]/.test(before);
    if (/[-+]/.test(token) && !isPrefix && /^[\w(]/.test(after)) return [...token];
    this.#fail(`${token} is not supported`);
  }

  whole(): Term {
    const term = this.#assignment();
    if (this.#at < this.#tokens.length) this.#unexpected(this.#tokens[this.#at]);
    return term;
  }

  #assignment(): Term {
    const name = this.#tokens[this.#at] ?? "";
    const operator = this.#tokens[this.#at + 1];
    const match = operator?.endsWith("=") && ASSIGNMENT.exec(operator);
    if (!match || !isName(name)) return this.#conditional();
    this.#at += 2;
    const right = this.#assignment();
    let value = 0n;
    // The right side comes first, since it may set the same variable.
    const combined = match[1] && this.#combine(match[1], this.#variable(name), () => value);
    return (scope) => {
      value = right(scope);
      if (combined) value = combined(scope);
      scope.assign(name, String(value));
      return value;
    };
  }

  #conditional(): Term {
    const condition = this.#binary(0);
    if (this.#tokens[this.#at] !== "?") return condition;
    this.#at++;
    const ifTrue = this.#assignment();
    this.#expect(":");
    const ifFalse = this.#conditional();
    return (scope) => condition(scope) !== 0n ? ifTrue(scope) : ifFalse(scope);
  }

  #binary(lowest: number): Term {
    let left = this.#unary();
    for (;;) {
      const operator = this.#tokens[this.#at] ?? "";
      const level = BINARY.get(operator)?.level ?? -1;
      if (level < lowest) return left;
      this.#at++;
      left = this.#combine(operator, left, this.#binary(level + 1));
    }
  }

  #unary(): Term {
    const token = this.#tokens[this.#at++];
    if (token === "+") return this.#unary();
    if (token === "-") return this.#combine("-", () => 0n, this.#unary());
    if (token === "~") return this.#combine("^", () => -1n, this.#unary());
    if (token === "!") return this.#combine("==", () => 0n, this.#unary());
    if (token === "(") {
      const term = this.#assignment();
      this.#expect(")");
      return term;
    }
    if (token === undefined || !/^\w/.test(token)) this.#unexpected(token);
    if (isName(token)) return this.#variable(token);
    const value = this.#number(token);
    return () => value;
  }

  #combine(operator: string, left: Term, right: Term): Term {
    const { apply } = BINARY.get(operator)!;
    const divides = operator === "/" || operator === "%";
    const isLogical = operator === "&&" || operator === "||";
    return (scope) => {
      const a = left(scope);
      const isDecided = isLogical && (a === 0n) === (operator === "&&");
      const b = isDecided ? a : right(scope);
      if (divides && b === 0n) this.#fail("division by zero");
      return BigInt.asIntN(BITS, apply(a, b));
    };
  }

  #variable(name: string): Term {
    return (scope) => this.#number(scope.value(name) ?? scope.valueOfUnset(name));
  }

  #number(text: string): bigint {
    const small = Number(text) | 0;
    if (`${small}` === text) return BigInt(small);
    const [, sign, digits] = /^([-+]?)(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.exec(text.trim() || "0") ??
      [];
    if (digits === undefined) this.#fail(`${text} is not a number`);
    const size = BigInt(digits.replace(/^0(?=\d)/, "0o"));
    return BigInt.asIntN(BITS, sign === "-" ? -size : size);
  }

  #expect(wanted: string): void {
    const token = this.#tokens[this.#at++];
    if (token !== wanted) this.#unexpected(token);
  }

  #unexpected(token: string | undefined): never {
    this.#fail(token === undefined ? "it ends too soon" : `unexpected "${token}"`);
  }

  #fail(reason: string): never {
    throw new ShellError(`$((${this.#expression})): ${reason}`);
  }
}
