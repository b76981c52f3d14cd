/**
 * The shell's variables.
 *
 * A `Variable` is never changed, only replaced. So a copy of the map is a subshell's own, and an
 * old entry can be put back when a function returns.
 */
import { ShellError } from "../jumps.ts";

/** A variable. It may be marked before it has a value. */
export interface Variable {
  readonly value?: string;
  readonly exported?: boolean;
  readonly readOnly?: boolean;
}

/** What some names stood for before they were set for a while. */
export type Shadowed = Map<string, Variable | undefined>;

/** Variables by name. */
export class Variables extends Map<string, Variable> {
  /** A variable's value, if it has one. */
  value(name: string): string | undefined {
    return this.get(name)?.value;
  }

  /** Changes a variable's value or marks, and keeps the rest. */
  change(name: string, changes: Variable): void {
    if ("value" in changes) this.#checkWritable(name);
    this.set(name, { ...this.get(name), ...changes });
  }

  /** Removes a variable. */
  unset(name: string): void {
    this.#checkWritable(name);
    this.delete(name);
  }

  /** Notes a variable in `shadowed`, unless it is there already. */
  shadow(name: string, shadowed: Shadowed): void {
    if (!shadowed.has(name)) shadowed.set(name, this.get(name));
  }

  /** Puts back what `shadow` noted. */
  restore(shadowed: Shadowed): void {
    for (const [name, variable] of shadowed) {
      if (variable) this.set(name, variable);
      else this.delete(name);
    }
  }

  /** The names and values that a program is given. */
  environment(): Map<string, string> {
    const environment = new Map<string, string>();
    for (const [name, { value, exported }] of this) {
      if (exported && value !== undefined) environment.set(name, value);
    }
    return environment;
  }

  #checkWritable(name: string): void {
    if (this.get(name)?.readOnly) throw new ShellError(`${name}: is read only`);
  }
}
