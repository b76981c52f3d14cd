/**
 * What a command line may say: commands, their options and their arguments.
 *
 * The usual packages for this load much of Node, which takes as long as Deno's own start, and every
 * command would pay for it. Declarations are written as `--help` shows them: `<x>` must be given,
 * `[x]` may be, and `x...` may be many.
 */

/** A mistake in the command line. Its message is one line. */
export class WrongCall extends Error {}

/** What a `Parse` throws. Its message is a sentence that says what would be right. */
export class InvalidArgumentError extends Error {}

/** A value has whatever type its parser gives, and the declarations are only known at run time. */
// deno-lint-ignore no-explicit-any
export type Value = any;

/** Turns a word into a value. `earlier` is what it gave the last time, if it was given before. */
export type Parse = (text: string, earlier?: Value) => Value;

/** Gets each argument, then an object of the options by their names in camel case. */
export type Action = (...values: Value[]) => unknown;

/** An argument, and what an option has in common with one. */
export class Argument {
  parse: Parse;
  allowed: string[] | undefined;
  /** What it is when it is not given. */
  fallback: Value;

  constructor(readonly form: string, readonly description: string) {
    this.parse = this.#gathered((text) => text);
  }

  get needsValue(): boolean {
    return this.form.includes("<");
  }

  get isMany(): boolean {
    return this.form.includes("...");
  }

  argParser(parse: Parse): this {
    this.parse = parse;
    return this;
  }

  choices(allowed: string[]): this {
    this.allowed = allowed;
    return this.argParser(this.#gathered((text) => {
      if (allowed.includes(text)) return text;
      throw new InvalidArgumentError(`Allowed choices are ${allowed.join(", ")}.`);
    }));
  }

  #gathered(parse: Parse): Parse {
    return this.isMany ? (text, earlier = []) => (earlier.push(parse(text)), earlier) : parse;
  }
}

/** An option, such as `-o, --output <file>`. `--no-x` makes `x` false, which is otherwise true. */
export class Option extends Argument {
  readonly flags: string[];
  readonly key: string;
  isRequired = false;
  /** The key of an option that cannot be given with it. */
  rival: string | undefined;

  constructor(form: string, description: string) {
    super(form, description);
    this.flags = form.split(/,? /).filter((word) => word.startsWith("-"));
    const long = this.flags.at(-1)!;
    this.key = long.replace(/^--(no-)?/, "").replace(/-(.)/g, (_, first) => first.toUpperCase());
    if (long.startsWith("--no-")) this.fallback = true;
  }

  get takesValue(): boolean {
    return /[<[]/.test(this.form);
  }

  conflicts(key: string): this {
    this.rival = key;
    return this;
  }
}

/** A command, or a group of them. A group's options may come anywhere after its name. */
export class Command {
  readonly commands: Command[] = [];
  readonly options: Option[] = [];
  readonly arguments: Argument[] = [];
  /** The options that were given to it. */
  readonly given: Record<string, Value> = {};
  summary = "";
  /** What its help ends with. */
  footer = "";
  /** What `--version` prints. */
  release = "";
  run: Action | undefined;

  constructor(readonly name: string, readonly parent?: Command) {}

  /** Adds a command to this group, and returns it. */
  command(name: string): Command {
    this.commands.push(new Command(name, this));
    return this.commands.at(-1)!;
  }

  description(summary: string): this {
    return Object.assign(this, { summary });
  }

  version(release: string): this {
    return Object.assign(this.option("-V, --version", "print the release"), { release });
  }

  action(run: Action): this {
    return Object.assign(this, { run });
  }

  /** A text in the place of a parser is the value that it has by default. */
  argument(form: string, description: string, parse?: Parse | string): this {
    const how = typeof parse === "string" ? { fallback: parse } : parse && { parse };
    return this.addArgument(Object.assign(new Argument(form, description), how));
  }

  option(form: string, description: string, parse?: Parse): this {
    return this.addOption(Object.assign(new Option(form, description), parse && { parse }));
  }

  requiredOption(form: string, description: string, parse?: Parse): this {
    this.option(form, description, parse).options.at(-1)!.isRequired = true;
    return this;
  }

  addArgument(argument: Argument): this {
    this.arguments.push(argument);
    return this;
  }

  addOption(option: Option): this {
    this.options.push(option);
    return this;
  }

  /** Itself, and then each group that it is in. */
  get lineage(): Command[] {
    return [this, ...this.parent?.lineage ?? []];
  }
}
