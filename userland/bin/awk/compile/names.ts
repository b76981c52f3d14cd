/**
 * A program's variables, and which of them are arrays.
 *
 * awk declares nothing. A name is an array if it is used as one, or is passed for a parameter that
 * is. That is known only once all the code is made, so declarations are written last.
 */
import { Failure } from "../../../lib/program/errors.ts";
import type { Definition } from "../parse/syntax.ts";
import { tables } from "../run/table.ts";
import { special } from "../run/values.ts";

export type Use = "array" | "scalar";

export class Variable {
  use: Use | undefined;
  /** The variables that are passed for this parameter. */
  readonly #arguments: Variable[] = [];

  /** `js` is how compiled code spells it. No name of the runtime's starts with `$`. */
  constructor(readonly name: string, readonly js = `$${name}`) {}

  usedAs(use: Use | undefined): this {
    if (use === undefined || use === this.use) return this;
    if (this.use) throw new Failure(`'${this.name}' is used both as an array and as a scalar`);
    this.use = use;
    if (use === "array") { for (const variable of this.#arguments) variable.usedAs(use); }
    return this;
  }

  receives(variable: Variable): void {
    this.#arguments.push(variable.usedAs(this.use === "array" ? "array" : undefined));
  }
}

export class Names {
  /** awk's own variables, and then the program's. */
  readonly globals = new Map<string, Variable>();
  readonly parameters = new Map<string, Variable[]>();
  /** The parameters of the function that is being compiled. */
  locals: Variable[] = [];

  constructor(functions: Map<string, Definition>) {
    const add = (owner: string, names: string[], use: Use) => {
      for (const name of names) {
        this.globals.set(name, new Variable(name, `${owner}.${name}`).usedAs(use));
      }
    };
    add("special", Object.keys(special), "scalar");
    add("record", ["NF"], "scalar");
    add("tables", Object.keys(tables), "array");
    for (const [name, { parameters }] of functions) {
      this.parameters.set(name, parameters.map((name) => new Variable(name)));
    }
  }

  find(name: string, use?: Use): Variable {
    let variable = this.locals.find((local) => local.name === name) ?? this.globals.get(name);
    if (!variable) {
      if (this.parameters.has(name)) throw new Failure(`'${name}' is a function, not a variable`);
      this.globals.set(name, variable = new Variable(name));
    }
    return variable.usedAs(use);
  }
}
