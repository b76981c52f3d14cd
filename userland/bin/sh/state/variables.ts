/**
 * The shell's variables, and its positional parameters.
 *
 * Neither a `Variable` nor a `Positional` is ever changed, only replaced. So a subshell can share
 * them, and an old one can be put back when a function returns.
 */
import { ShellError } from "../jumps.ts";
import { Table } from "./table.ts";

/** The characters that split fields while `IFS` is unset. */
export const DEFAULT_IFS = " \t\n";

/** A variable. It may be marked before it has a value. */
export interface Variable {
  readonly value: string | undefined;
  readonly exported: boolean;
  readonly readOnly: boolean;
}

/** What some names stood for before they were set for a while. */
export type Shadowed = Map<string, Variable | undefined>;

const UNSET: Variable = { value: undefined, exported: false, readOnly: false };

/** Variables by name. */
export class Variables extends Table<Variable> {
  /** A variable's value, if it has one. */
  value(name: string): string | undefined {
    return this.get(name)?.value;
  }

  /** The characters that split fields. */
  get separators(): string {
    return this.value("IFS") ?? DEFAULT_IFS;
  }

  /** Gives a variable a value. One that is exported stays so. */
  assign(name: string, value: string, exports = false): void {
    const { exported } = this.#writable(name);
    this.set(name, { value, exported: exported || exports, readOnly: false });
  }

  /** Marks a variable, and keeps its value. */
  mark(name: string, mark: "exported" | "readOnly"): void {
    this.set(name, { ...this.get(name) ?? UNSET, [mark]: true });
  }

  /** Removes a variable. */
  unset(name: string): void {
    if (this.#writable(name) !== UNSET) this.set(name, undefined);
  }

  /** Notes a variable in `shadowed`, unless it is there already. */
  shadow(name: string, shadowed: Shadowed): void {
    if (!shadowed.has(name)) shadowed.set(name, this.get(name));
  }

  /** Puts back what `shadow` noted. */
  restore(shadowed: Shadowed): void {
    shadowed.forEach((variable, name) => this.set(name, variable));
  }

  /** The names and values that a program is given. */
  environment(): Map<string, string> {
    const environment = new Map<string, string>();
    for (const [name, { value, exported }] of this.entries()) {
      if (exported && value !== undefined) environment.set(name, value);
    }
    return environment;
  }

  #writable(name: string): Variable {
    const variable = this.get(name) ?? UNSET;
    if (variable.readOnly) throw new ShellError(`${name}: is read only`);
    return variable;
  }
}

/** `$1` and on: the words from `first`. So `shift` copies nothing. */
export interface Positional {
  readonly words: readonly string[];
  readonly first: number;
}
