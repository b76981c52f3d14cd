/** A whole program as one JavaScript function, which takes the runtime and gives its parts. */
import { hornero } from "../../../lib/sys.ts";
import {
  type Expression,
  type Program,
  RECORD,
  type Rule,
  type Statement,
} from "../parse/syntax.ts";
import { type Compiled, RUNTIME } from "../run/runtime.ts";
import { ExpressionCompiler } from "./expressions.ts";
import { Names, type Variable } from "./names.ts";

export function compile(program: Program): Compiled {
  const source = new Compiler(new Names(program.functions)).program(program);
  return (hornero.evaluate(source, "awk program") as (given: typeof RUNTIME) => Compiled)(RUNTIME);
}

class Compiler extends ExpressionCompiler {
  #inFunction = false;

  program({ begin, rules, end, functions }: Program): string {
    const { names } = this;
    const parts = [
      `begin(){${this.#body(() => this.#all(begin))}}`,
      `rules(){${this.#body(() => rules.map((rule) => this.#rule(rule)).join("\n"))}}`,
      `end(){${this.#body(() => this.#all(end))}}`,
      `readsInput:${rules.length + end.length > 0}`,
    ];
    this.#inFunction = true;
    const bodies = [...functions].map(([name, { body }]) => {
      const locals = names.locals = names.parameters.get(name)!;
      return { name, locals, js: this.#body(() => this.#statement(body)) };
    });
    const definitions = bodies.map(({ name, locals, js }) => {
      const arrays = locals.filter(isArray).map(({ js, name }) => `${js}=local(${js},"${name}");`);
      return `function $$${name}(${locals.map(({ js }) => js)}){${arrays.join("")}${js}}`;
    });
    const globals = [...names.globals.values()];
    const declarations = globals.filter(({ js }) => js.startsWith("$"))
      .map((variable) => `var ${variable.js}${isArray(variable) ? "=new Table()" : ""};`);
    const cases = globals.map((variable) => {
      const { name, js } = variable;
      return `case "${name}":return ${isArray(variable) ? "local(value,name)" : `${js}=value`};`;
    });
    return [
      `(runtime)=>{"use strict";const {${Object.keys(RUNTIME)}}=runtime;`,
      ...this.constants,
      ...declarations,
      ...definitions,
      `return {${parts.join(",\n")},setVariable(name,value){switch(name){${cases.join("")}}}}}`,
    ].join("\n");
  }

  #body(make: () => string): string {
    this.temporaries = 0;
    const js = make();
    return Array.from({ length: this.temporaries }, (_, i) => `var t${i};`).join("") + js;
  }

  #rule({ patterns, action }: Rule): string {
    const [first, last] = patterns.map((node) => this.as("truth", node));
    const js = this.#statement(action);
    if (last === undefined) return `if(${first ?? true}){${js}}`;
    const inRange = this.constant("false");
    return `if(${inRange}||${first}){${inRange}=!${last};${js}}`;
  }

  #all(statements: Statement[]): string {
    return statements.map((node) => `${this.#statement(node)};`).join("\n");
  }

  /** A simple statement comes out as an expression, so that it can stand in the head of a `for`. */
  #statement(node: Statement | undefined): string {
    const test = (test?: Expression) => test ? this.as("truth", test) : "";
    const block = (body?: Statement) => `{${this.#statement(body)}}`;
    switch (node?.kind) {
      case undefined:
        return "";
      case "block":
        return this.#all(node.body);
      case "expression":
        return this.compile(node.value).js;
      case "print":
      case "printf":
        return this.#print(node);
      case "if":
        return `if(${test(node.test)})${block(node.yes)}else${block(node.no)}`;
      case "do":
        return `do${block(node.body)}while(${test(node.test)})`;
      case "for": {
        const head = [this.#statement(node.first), test(node.test), this.#statement(node.step)];
        return `for(${head.join(";")})${block(node.body)}`;
      }
      case "each": {
        const body = `${this.store(node.target, "key")};${block(node.body)}`;
        return `for(const key of subscriptsOf(${this.array(node.array)})){${body}}`;
      }
      case "delete": {
        const { array, subscripts } = node;
        return `${this.array(array)}.${
          subscripts ? `delete(${this.key({ subscripts })})` : "clear()"
        }`;
      }
      case "exit":
        return `exit(${node.value ? this.as("number", node.value) : ""})`;
      case "return":
        return `return ${node.value ? this.as("value", node.value) : ""}`;
      case "nextfile":
        return `operands.closeFile();${this.#statement({ kind: "next" })}`;
      case "next":
        return this.#inFunction ? "throw NEXT" : "return";
      case "break":
      case "continue":
        return node.kind;
    }
  }

  #print({ kind, args, to }: Extract<Statement, { kind: "print" | "printf" }>): string {
    const shown = (node: Expression) =>
      node.kind === "field"
        ? this.as("text", node)
        : `toText(${this.as("value", node)},special.OFMT)`;
    const text = kind === "printf"
      ? this.as("text", { kind: "call", name: "sprintf", args })
      : (args.length > 0 ? args : [RECORD]).map(shown).join("+toText(special.OFS)+") +
        "+toText(special.ORS)";
    if (!to) return `writeByteText(stdout,${text})`;
    // The text comes first, since making it may close the stream.
    const made = this.temporary();
    const output = `outputFor("${to.operator}",${this.as("text", to.name)})`;
    return `(${made}=${text},writeByteText(${output},${made}))`;
  }
}

function isArray({ use }: Variable): boolean {
  return use === "array";
}
