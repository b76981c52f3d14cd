/**
 * `$((...))`: C's integer expressions, in 64 bits that wrap round.
 *
 * It calculates as it parses. The side of `&&`, `||` or `?:` that is not taken is still parsed, but
 * it assigns nothing and may divide by zero.
 */
import { ShellError } from "../jumps.ts";
import { isName } from "../parse/syntax.ts";
import type { Shell } from "../state/shell.ts";

const BITS = 64;
const SHIFT_MASK = BigInt(BITS - 1);
const TOKEN = /\w+|\+\+|--|\*\*|&&|\|\||(?:<<|>>|[-+*/%&|^<>=!])=?|\S/g;
const ASSIGNMENT = /^(<<|>>|[-+*/%&|^])?=$/;

type Operation = (left: bigint, right: bigint) => bigint | boolean;

/** The operators with two sides, from the one that binds least. */
const LEVELS: Record<string, Operation>[] = [
  { "||": (a, b) => a !== 0n || b !== 0n },
  { "&&": (a, b) => a !== 0n && b !== 0n },
  { "|": (a, b) => a | b },
  { "^": (a, b) => a ^ b },
  { "&": (a, b) => a & b },
  { "==": (a, b) => a === b, "!=": (a, b) => a !== b },
  { "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">": (a, b) => a > b, ">=": (a, b) => a >= b },
  { "<<": (a, b) => a << (b & SHIFT_MASK), ">>": (a, b) => a >> (b & SHIFT_MASK) },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": (a, b) => a * b, "/": (a, b) => a / b, "%": (a, b) => a % b },
];

const BINARY = new Map(
  LEVELS.flatMap((operations, level) =>
    Object.entries(operations).map(([operator, apply]) => [operator, { level, apply }])
  ),
);

/** The value of an expression. */
export function calculate(shell: Shell, expression: string): bigint {
  return new Calculation(shell, expression).result();
}

class Calculation {
  #shell: Shell;
  #expression: string;
  #tokens: string[];
  #at = 0;

  constructor(shell: Shell, expression: string) {
    this.#shell = shell;
    this.#expression = expression;
    // In `1--2` and `--1` there is no variable to count down, so those are two signs.
    this.#tokens = (expression.match(TOKEN) ?? []).flatMap((token, at, all) => {
      const counts = token === "++" || token === "--";
      if (counts && !isName(all[at - 1] ?? "") && !isName(all[at + 1] ?? "")) return [...token];
      if (counts || token === "**" || token === ",") this.#fail(`${token} is not supported`);
      return token;
    });
  }

  result(): bigint {
    const value = this.#assignment(true);
    if (this.#at < this.#tokens.length) this.#unexpected(this.#tokens[this.#at]);
    return value;
  }

  #assignment(live: boolean): bigint {
    const name = this.#tokens[this.#at] ?? "";
    const match = ASSIGNMENT.exec(this.#tokens[this.#at + 1] ?? "");
    if (!match || !isName(name)) return this.#conditional(live);
    this.#at += 2;
    const right = this.#assignment(live);
    if (!live) return 0n;
    const value = match[1] ? this.#apply(match[1], this.#variable(name), right) : right;
    this.#shell.assign(name, String(value));
    return value;
  }

  #conditional(live: boolean): bigint {
    const condition = this.#binary(0, live);
    if (this.#tokens[this.#at] !== "?") return condition;
    this.#at++;
    const ifTrue = this.#assignment(live && condition !== 0n);
    this.#expect(":");
    const ifFalse = this.#conditional(live && condition === 0n);
    return condition !== 0n ? ifTrue : ifFalse;
  }

  #binary(lowest: number, live: boolean): bigint {
    let left = this.#unary(live);
    for (;;) {
      const operator = this.#tokens[this.#at] ?? "";
      const level = BINARY.get(operator)?.level ?? -1;
      if (level < lowest) return left;
      this.#at++;
      const decided = operator === (left === 0n ? "&&" : "||");
      const right = this.#binary(level + 1, live && !decided);
      if (live) left = this.#apply(operator, left, right);
    }
  }

  #unary(live: boolean): bigint {
    const token = this.#tokens[this.#at++];
    if (token === "+") return this.#unary(live);
    if (token === "-") return BigInt.asIntN(BITS, -this.#unary(live));
    if (token === "~") return ~this.#unary(live);
    if (token === "!") return BigInt(this.#unary(live) === 0n);
    if (token === "(") {
      const value = this.#assignment(live);
      this.#expect(")");
      return value;
    }
    if (token === undefined || !/^\w/.test(token)) this.#unexpected(token);
    if (isName(token)) return live ? this.#variable(token) : 0n;
    return this.#number(token);
  }

  #apply(operator: string, left: bigint, right: bigint): bigint {
    if (right === 0n && (operator === "/" || operator === "%")) this.#fail("division by zero");
    return BigInt.asIntN(BITS, BigInt(BINARY.get(operator)!.apply(left, right)));
  }

  #variable(name: string): bigint {
    const value = this.#shell.variables.value(name);
    if (value === undefined && this.#shell.options.has("nounset")) {
      throw new ShellError(`${name}: parameter not set`);
    }
    return this.#number(value?.trim() || "0");
  }

  #number(text: string): bigint {
    const [, sign, digits] = /^([-+]?)(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.exec(text) ?? [];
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
