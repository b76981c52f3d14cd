/**
 * Expressions as JavaScript.
 *
 * Each is compiled to the type that it has by nature, and converted only if its user wants another.
 * So `$2 + 1` never makes a `Value`. The program's texts enter the code only as JSON.
 */
import { Failure } from "../../../lib/program/errors.ts";
import { type Expression, isTarget, RECORD, type Target } from "../parse/syntax.ts";
import { FUNCTIONS } from "../run/functions.ts";
import type { Names } from "./names.ts";

/** A `truth` is a boolean of JavaScript's, and the rest are as `values.ts` has them. */
type Type = "number" | "text" | "truth" | "value";
type Node<Kind> = Extract<Expression, { kind: Kind }>;

/** `js` binds as tightly as a call does. */
interface Code {
  type: Type;
  js: string;
}

/** A target. `locate` works out its subscript or index, and `fetch` then finds or makes it. */
interface Place {
  locate: string;
  fetch: string;
  js: string;
  store(js: string): string;
}

const TYPES: Record<string, Type> = { n: "number", t: "text", v: "value" };
const CONVERTERS = { number: "toNumber", text: "toText", truth: "isTrue" };

export class ExpressionCompiler {
  /** The declarations of what is made only once, such as patterns. */
  readonly constants: string[] = [];
  /** How many variables `t0`, `t1`… the function at hand needs. */
  temporaries = 0;

  constructor(readonly names: Names) {}

  as(wanted: Type, node: Expression): string {
    if (node.kind === "field" && (wanted === "number" || wanted === "text")) {
      return `record.${wanted}(${this.as("number", node.index)})`;
    }
    return convert(this.compile(node), wanted);
  }

  compile(node: Expression): Code {
    switch (node.kind) {
      case "constant":
        if (typeof node.value === "number") return { type: "number", js: `${node.value}` };
        return { type: "text", js: JSON.stringify(node.value) };
      case "variable":
        return { type: "value", js: this.names.find(node.name, "scalar").js };
      case "element":
        return { type: "value", js: `${this.array(node.array)}.cell(${this.key(node)}).value` };
      case "field":
        return { type: "value", js: `record.value(${this.as("number", node.index)})` };
      case "pattern":
        return { type: "truth", js: `${this.#pattern(node)}.test(record.text(0))` };
      case "group":
        if (node.items.length > 1) throw new Failure("a list in parentheses needs an 'in'");
        return this.compile(node.items[0]!);
      case "in":
        return { type: "truth", js: `${this.array(node.array)}.has(${this.key(node)})` };
      case "unary": {
        const type = node.operator === "!" ? "truth" : "number";
        return { type, js: `(${node.operator}${this.as(type, node.operand)})` };
      }
      case "choice": {
        const [test, yes, no] = [this.as("truth", node.test), node.yes, node.no];
        return { type: "value", js: `(${test}?${this.as("value", yes)}:${this.as("value", no)})` };
      }
      case "binary":
        return this.#binary(node);
      case "assign":
        return this.#assign(node);
      case "getline":
        return this.#getline(node);
      case "call":
        return this.#call(node);
    }
  }

  array(name: string): string {
    return this.names.find(name, "array").js;
  }

  key({ subscripts }: { subscripts: Expression[] }): string {
    const [only] = subscripts;
    if (subscripts.length === 1 && only!.kind !== "field") {
      return `toKey(${this.as("value", only!)})`;
    }
    const texts = subscripts.map((node) => this.as("text", node));
    return `toKey(${texts.join("+toText(special.SUBSEP)+")})`;
  }

  /** Code that gives a target the value of some other code. */
  store(target: Target, js: string): string {
    const { locate, fetch, store } = this.#place(target);
    return `(${locate}${fetch}${store(js)})`;
  }

  constant(js: string): string {
    const name = `c${this.constants.length}`;
    this.constants.push(`let ${name}=${js};`);
    return name;
  }

  temporary(): string {
    return `t${this.temporaries++}`;
  }

  #binary({ operator, left, right }: Node<"binary">): Code {
    const both = (type: Type) => [this.as(type, left), this.as(type, right)] as const;
    if (operator === " ") return { type: "text", js: `(${both("text").join("+")})` };
    if ("+-*/%^".includes(operator)) {
      return { type: "number", js: arithmetic(operator, ...both("number")) };
    }
    if (operator === "&&" || operator === "||") {
      return { type: "truth", js: `(${both("truth").join(operator)})` };
    }
    if (operator.endsWith("~")) {
      const text = this.temporary();
      const test = `${operator.slice(0, -1)}${this.#pattern(right)}.test(${text})`;
      return { type: "truth", js: `(${text}=${this.as("text", left)},${test})` };
    }
    const sides = [this.compile(left), this.compile(right)];
    const all = (type: Type) => sides.map((side) => convert(side, type));
    if (sides.every(({ type }) => type === "number" || type === "truth")) {
      return { type: "truth", js: `(${all("number").join(operator)})` };
    }
    const isText = sides.some(({ type }) => type === "text");
    const order = isText ? `compareTexts(${all("text")})` : `compare(${all("value")})`;
    return { type: "truth", js: `(${order}${operator}0)` };
  }

  /** The element is made last, so that `a[k] = k in a` does not see it. */
  #assign({ target, operator, value, givesOld }: Node<"assign">): Code {
    const { locate, fetch, js, store } = this.#place(target);
    const code = operator
      ? { type: "number" as const, js: this.as("number", value) }
      : this.compile(value);
    const type = code.type === "truth" ? "number" : code.type;
    const given = this.temporary();
    const start = `${locate}${given}=${convert(code, type)},${fetch}`;
    if (!operator) return { type, js: `(${start}${store(given)})` };
    const old = this.temporary();
    const change = `${old}=toNumber(${js}),${store(arithmetic(operator, old, given))}`;
    return { type, js: `(${start}${change}${givesOld ? `,${old}` : ""})` };
  }

  #place(target: Target): Place {
    if (target.kind === "variable") {
      const { js } = this.compile(target);
      return { locate: "", fetch: "", js, store: (value) => `${js}=${value}` };
    }
    const at = this.temporary();
    if (target.kind === "field") {
      const locate = `${at}=${this.as("number", target.index)},`;
      const store = (value: string) => `record.assign(${at},${value})`;
      return { locate, fetch: "", js: `record.value(${at})`, store };
    }
    const [locate, js] = [`${at}=${this.key(target)},`, `${at}.value`];
    const fetch = `${at}=${this.array(target.array)}.cell(${at}),`;
    return { locate, fetch, js, store: (value) => `${js}=${value}` };
  }

  #getline({ target = RECORD, from }: Node<"getline">): Code {
    const read = from
      ? `getline("${from.operator}",${this.as("text", from.name)})`
      : "getMainLine()";
    const [result, store] = [this.temporary(), this.store(target, "new Input(got.text)")];
    return { type: "number", js: `((${result}=${read})>0&&${store},${result})` };
  }

  #pattern(node: Expression): string {
    if (node.kind !== "pattern") return `patternOf(${this.as("text", node)})`;
    return `${this.constant(`literal(${JSON.stringify(node.source)})`)}()`;
  }

  #call({ name, args }: Node<"call">): Code {
    const parameters = this.names.parameters.get(name);
    const checkCount = (fewest: number, most: number) => {
      if (args.length >= fewest && args.length <= most) return;
      throw new Failure(`${name}: too ${args.length < fewest ? "few" : "many"} arguments`);
    };
    if (parameters) {
      checkCount(0, parameters.length);
      args.forEach((node, i) => {
        if (node.kind === "variable") parameters[i]!.receives(this.names.find(node.name));
      });
      return { type: "value", js: `$$${name}(${args.map((node) => this.#argument("e", node))})` };
    }
    if (name === "sub" || name === "gsub") {
      checkCount(2, 3);
      return this.#substitute(args, name === "sub" ? 1 : Infinity);
    }
    // As in gawk, a call that is never reached does no harm.
    if (!Object.hasOwn(FUNCTIONS, name)) return { type: "value", js: `missing("${name}")` };
    const [signature = "", result] = FUNCTIONS[name]![0].split(":");
    const letters = signature.replace(/[?*]/g, "");
    checkCount(
      /^\w*/.exec(signature)![0].length,
      signature.includes("*") ? Infinity : letters.length,
    );
    const given = name === "length" && args.length === 0 ? [RECORD] : args;
    const values = given.map((node, i) => this.#argument(letters[i] ?? letters.at(-1)!, node));
    return { type: TYPES[result!]!, js: `${this.constant(`FUNCTIONS.${name}[1]`)}(${values})` };
  }

  /** `letter` is one of a signature's. */
  #argument(letter: string, node: Expression): string {
    if (letter === "p" || letter === "s" && node.kind === "pattern") return this.#pattern(node);
    if (letter === "a") {
      if (node.kind !== "variable") throw new Failure("a function that needs an array has none");
      return this.array(node.name);
    }
    if (letter === "e" && node.kind === "variable") return this.names.find(node.name).js;
    return this.as(TYPES[letter] ?? (letter === "s" ? "text" : "value"), node);
  }

  #substitute([pattern, by, target = RECORD]: Expression[], most: number): Code {
    const call = (text: string) =>
      `substitute(${this.#pattern(pattern!)},${this.as("text", by!)},${text},${most})`;
    if (!isTarget(target)) return { type: "number", js: call(this.as("text", target)) };
    const { locate, fetch, js, store } = this.#place(target);
    const count = this.temporary();
    const change = `(${count}=${call(`toText(${js})`)})>0&&(${store("substituted.text")})`;
    return { type: "number", js: `(${locate}${fetch}${change},${count})` };
  }
}

function convert({ type, js }: Code, wanted: Type): string {
  if (type === wanted) return js;
  if (type === "truth") return convert({ type: "number", js: `(${js}?1:0)` }, wanted);
  return wanted === "value" ? js : `${CONVERTERS[wanted]}(${js})`;
}

function arithmetic(operator: string, left: string, right: string): string {
  if (operator === "^") return `(${left}**${right})`;
  return `(${left}${operator}${"/%".includes(operator) ? `divisor(${right})` : right})`;
}
