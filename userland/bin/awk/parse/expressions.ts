/**
 * Reads expressions, by precedence climbing.
 *
 * An assignment is noticed just after its target, and not by its precedence, because awk's
 * grammar takes `a && b = 1` for `a && (b = 1)`.
 */
import { type Expression, isTarget, RESERVED, type Target } from "./syntax.ts";
import { type Tokens, unescape } from "./tokens.ts";

/** The loosest first. A space is concatenation, and `|` is the one before `getline`. */
const LEVELS = ["?", "||", "&&", "in", "~,!~", "<,<=,==,!=,>,>=", "|", " ", "+,-", "*,/,%", "^"];
const PRECEDENCE = new Map(
  LEVELS.flatMap((level, rank) => level.split(",").map((operator) => [operator, rank] as const)),
);
const ASSIGNMENTS = ["=", "+=", "-=", "*=", "/=", "%=", "^="];
const STARTS_OF_TERMS = ["number", "string", "name", "$", "(", "!", "++", "--", "getline"];
const ONE: Expression = { kind: "constant", value: 1 };

export class ExpressionParser {
  /** Among the arguments of `print`, outside any brackets, `>` is a redirection. */
  #printing = false;

  constructor(readonly tokens: Tokens) {}

  /** An expression with no operator looser than `loosest`. */
  expression(loosest = "?", orEqual = true): Expression {
    const least = PRECEDENCE.get(loosest)! + Number(!orEqual);
    let left = this.#unary();
    for (;;) {
      const operator = this.tokens.sees(...STARTS_OF_TERMS) ? " " : this.tokens.kind;
      if (!(PRECEDENCE.get(operator)! >= least) || operator === ">" && this.#printing) return left;
      if (operator === "|" && !this.tokens.precedes(/[ \t]*getline\b/y)) return left;
      if (operator !== " ") this.tokens.take();
      left = this.#operation(left, operator);
    }
  }

  /** Expressions with commas between them. */
  list(printing = false): Expression[] {
    const outer = this.#printing;
    this.#printing = printing;
    const items = [this.expression()];
    while (this.tokens.accept(",")) {
      this.tokens.skipNewlines();
      items.push(this.expression());
    }
    this.#printing = outer;
    return items;
  }

  /** What stands in the `[…]` at hand, if there is one. */
  subscripts(): Expression[] | undefined {
    return this.tokens.accept("[") ? this.#listUntil("]") : undefined;
  }

  #operation(left: Expression, operator: string): Expression {
    const { tokens } = this;
    if (operator === "in") {
      const subscripts = left.kind === "group" ? left.items : [left];
      return { kind: "in", subscripts, array: tokens.expect("name") };
    }
    if (operator === "|") {
      tokens.expect("getline");
      return { kind: "getline", target: this.#optionalTarget(), from: { operator, name: left } };
    }
    if (["?", "&&", "||"].includes(operator)) tokens.skipNewlines();
    if (operator !== "?") {
      return { kind: "binary", operator, left, right: this.expression(operator, operator === "^") };
    }
    const yes = this.expression();
    tokens.skipNewlines();
    tokens.expect(":");
    tokens.skipNewlines();
    return { kind: "choice", test: left, yes, no: this.expression() };
  }

  #unary(): Expression {
    const { tokens } = this;
    if (tokens.sees("!", "-", "+")) {
      return { kind: "unary", operator: tokens.take(), operand: this.expression("^") };
    }
    const target = this.#primary();
    if (!isTarget(target)) return target;
    if (tokens.sees("++", "--")) {
      return { kind: "assign", target, operator: tokens.take()[0]!, value: ONE, givesOld: true };
    }
    if (!tokens.sees(...ASSIGNMENTS)) return target;
    const operator = tokens.take().slice(0, -1);
    return { kind: "assign", target, operator, value: this.expression() };
  }

  #primary(): Expression {
    const { tokens } = this;
    if (tokens.sees("number")) return { kind: "constant", value: Number(tokens.take()) };
    if (tokens.sees("string")) {
      return { kind: "constant", value: unescape(tokens.take().slice(1, -1)) };
    }
    if (tokens.sees("/", "/=")) return { kind: "pattern", source: tokens.takePattern() };
    if (tokens.accept("(")) return { kind: "group", items: this.#listUntil(")") };
    if (tokens.sees("++", "--")) {
      const operator = tokens.take()[0]!;
      return { kind: "assign", operator, target: this.#target(), value: ONE };
    }
    if (tokens.accept("$")) {
      return { kind: "field", index: tokens.sees("!", "-", "+") ? this.#unary() : this.#primary() };
    }
    if (!tokens.accept("getline")) return this.#named();
    const target = this.#optionalTarget();
    const from = tokens.accept("<") ? { operator: "<", name: this.expression("+") } : undefined;
    return { kind: "getline", target, from };
  }

  #named(): Expression {
    const { tokens } = this;
    const isCall = tokens.precedes(/\(/y) || RESERVED.has(tokens.text);
    const name = tokens.expect("name");
    if (!isCall) {
      const subscripts = this.subscripts();
      return subscripts ? { kind: "element", array: name, subscripts } : { kind: "variable", name };
    }
    if (name === "length" && !tokens.sees("(")) return { kind: "call", name, args: [] };
    tokens.expect("(");
    return { kind: "call", name, args: tokens.accept(")") ? [] : this.#listUntil(")") };
  }

  #listUntil(closer: string): Expression[] {
    this.tokens.skipNewlines();
    const items = this.list();
    this.tokens.skipNewlines();
    this.tokens.expect(closer);
    return items;
  }

  #optionalTarget(): Target | undefined {
    return this.tokens.sees("name", "$") ? this.#target() : undefined;
  }

  #target(): Target {
    const target = this.#primary();
    if (!isTarget(target)) throw this.tokens.error("only a variable or a field can be changed");
    return target;
  }
}
