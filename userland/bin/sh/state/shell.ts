/**
 * All that one shell, or one subshell, knows.
 *
 * There is no `fork`, so a subshell is a copy of this object, in this process or in another.
 * Nothing that a copy does may show in the original.
 */
import { encodeText, printable } from "../../../../kernel/abi/text.ts";
import * as sys from "../../../lib/sys.ts";
import { Leaving, ShellError } from "../jumps.ts";
import type { Command } from "../parse/syntax.ts";
import type { Child } from "../process/children.ts";
import type { Descriptors } from "../process/descriptors.ts";
import type { Traps } from "../process/signals.ts";
import { NO_OPTIONS, type Options } from "./options.ts";
import { Table } from "./table.ts";
import { type Positional, type Shadowed, type Variable, Variables } from "./variables.ts";

/** What words and built-ins need of the code that runs them, which they must not import. */
export interface Interpreter {
  /** What `$(command)` stands for. */
  substitute(shell: Shell, command: Command): string;
  /** Runs a text, or a file, in this shell, and gives the status. */
  runText(shell: Shell, text: string): number;
  runFile(shell: Shell, path: string): number;
  /** Runs the traps of the signals that have come, or leaves the running commands for them. */
  actOnSignals(shell: Shell): void;
}

/** A command that was started with `&`. Its child leads a process group. */
export interface Job {
  number: number;
  child: Child;
  text: string;
  /** Whether the child is a shell that only stands in for a pipeline or a compound command. */
  isSubshell: boolean;
  /** The user has been told that it ended. Only `wait PID` still knows of it. */
  isReported: boolean;
}

/** What a running function must put back, because of `local`. */
export interface Locals {
  variables?: Shadowed;
  options?: Options;
}

/** What a subshell inherits. JSON can carry it to another process. */
export class Inheritance {
  /** `$0`. */
  name = "sh";
  /** `$$`, which a subshell keeps. */
  pid = 0;
  positional: Positional = { words: [], first: 0 };
  variables: Variables;
  functions: Table<Command>;
  aliases: Table<string>;
  /** What `ulimit` has set, by letter: the soft limit and the hard one. */
  limits: Table<[soft: string, hard: string]>;
  options: Options = NO_OPTIONS;
  /** The letters of `$-` that say how the shell was started. */
  flags = "";
  /** `$?`. */
  status = 0;
  /** `$!`. */
  lastJob: number | undefined;
  /** Whether something looks at the running command's status, so that `set -e` lets it fail. */
  tested = false;
  /** The file and line that are running, for messages. */
  script: string | undefined;
  line = 0;
  /** How many functions, `eval`s and files are running inside each other. */
  depth = 0;
  /** How many loops `break` could leave. */
  loops = 0;
  locals: Locals | undefined;

  /** A copy of another, which is all that it takes from a whole `Shell`. */
  constructor(from?: Inheritance) {
    this.variables = new Variables(from?.variables);
    this.functions = new Table(from?.functions);
    this.aliases = new Table(from?.aliases);
    this.limits = new Table(from?.limits);
    if (!from) return;
    ({ name: this.name, pid: this.pid, positional: this.positional, flags: this.flags } = from);
    ({ options: this.options, lastJob: this.lastJob, tested: this.tested, status: this.status } =
      from);
    ({ script: this.script, line: this.line, depth: this.depth, loops: this.loops } = from);
    this.locals = from.locals && {};
  }
}

/** A shell's state. */
export class Shell extends Inheritance {
  interactive = false;
  /** The shell in this process that this one is a copy of. */
  parent: Shell | undefined;
  jobs: Job[] = [];
  /** Where programs have been found, and the `PATH` that they were found on. */
  found: { path?: Variable | undefined; files: Table<string> } = { files: new Table() };
  /** Set by `break`, `continue` and `return`. No command runs until their target is reached. */
  leaving: Leaving = Leaving.NOTHING;
  loopsToLeave = 0;
  /** The status of the running command's last `$(...)`. */
  substituted = 0;
  /** What `$?` was when the running trap began. */
  statusBeforeTrap: number | undefined;
  /** The process's umask before this shell first changed it. */
  outerUmask: number | undefined;

  constructor(
    readonly interpreter: Interpreter,
    readonly descriptors: Descriptors,
    readonly traps: Traps,
    from?: Inheritance,
  ) {
    super(from);
  }

  /** A subshell in this process. Its descriptors must be closed. */
  copy(): Shell {
    const copy = new Shell(this.interpreter, this.descriptors.copy(), this.traps.copy(), this);
    copy.parent = this;
    copy.found = { path: this.found.path, files: new Table(this.found.files) };
    return copy;
  }

  /** `$1` and on. */
  get parameters(): string[] {
    return this.positional.words.slice(this.positional.first);
  }
  set parameters(words: string[]) {
    this.positional = { words, first: 0 };
  }

  /** `$#`. */
  get parameterCount(): number {
    return this.positional.words.length - this.positional.first;
  }

  /** A variable's value, if it has one. */
  value(name: string): string | undefined {
    return this.variables.value(name) ?? (name === "LINENO" ? String(this.line) : undefined);
  }

  /** What a parameter that is not set expands to. Under `set -u` that is a mistake. */
  valueOfUnset(name: string): string {
    if (this.options.nounset) throw new ShellError(`${name}: parameter not set`);
    return "";
  }

  /** Sets a variable. */
  assign(name: string, value: string): void {
    this.variables.assign(name, value, this.options.allexport);
  }

  /** Writes to standard error. If that fails, there is nowhere left to say so. */
  tell(text: string): void {
    if (text !== "") this.descriptors.write(2, encodeText(text));
  }

  /** Reports a mistake, and where in a script it is. */
  complain(message: string): void {
    const place = this.script === undefined ? "sh" : `${this.script}: line ${this.line}`;
    this.tell(`${printable(`${place}: ${message}`)}\n`);
  }
}

/** The working folder. The library keeps it, so setting the variable `PWD` does not move it. */
export function workingFolder(): string {
  return sys.environment.get("PWD") ?? "/";
}

/** Moves the working folder. */
export function setWorkingFolder(path: string): void {
  sys.environment.set("PWD", path);
}
