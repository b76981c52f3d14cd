/**
 * All that one shell, or one subshell, knows.
 *
 * There is no `fork`, so a subshell is a copy of this object, in this process or in another.
 * Nothing that a copy does may show in the original.
 */
import { encodeText, printable } from "../../../../kernel/abi/text.ts";
import * as sys from "../../../lib/sys.ts";
import type { Command } from "../parse/syntax.ts";
import type { Job } from "../process/children.ts";
import type { Descriptors } from "../process/descriptors.ts";
import { type Shadowed, type Variable, Variables } from "./variables.ts";

/** The options of `set`, and the letter for each that has one. */
export const OPTIONS = {
  allexport: "a",
  errexit: "e",
  noclobber: "C",
  noexec: "n",
  noglob: "f",
  nounset: "u",
  pipefail: "",
  xtrace: "x",
} as const;

/** An option's long name. */
export type Option = keyof typeof OPTIONS;

/** What a subshell inherits, as plain data. */
export interface Inheritance {
  name: string;
  pid: number;
  parameters: string[];
  variables: [string, Variable][];
  functions: [string, Command][];
  options: Option[];
  status: number;
  lastJob: number | undefined;
  tested: boolean;
  script: string | undefined;
  depth: number;
}

/** The characters that split fields while `IFS` is unset. */
export const DEFAULT_IFS = " \t\n";

/** A shell's state. */
export class Shell {
  /** `$0`. */
  name = "sh";
  /** `$$`, which a subshell keeps. */
  pid: number = sys.getpid();
  /** `$1` and on. The array is replaced, never changed. */
  parameters: string[] = [];
  variables: Variables = new Variables();
  functions: Map<string, Command> = new Map();
  options: Set<Option> = new Set();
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

  // A subshell starts without the rest.

  interactive = false;
  /** The shell in this process that this one is a copy of. */
  parent: Shell | undefined;
  jobs: Job[] = [];
  /** Commands by signal. Signal 0 stands for the shell's exit. */
  traps: Map<number, string> = new Map();
  /** How many loops `break` could leave. */
  loops = 0;
  /** What `local` has hidden in the running function. */
  locals: Shadowed | undefined;
  /** The status of the running command's last `$(...)`. */
  substituted = 0;

  constructor(readonly descriptors: Descriptors) {}

  /** A subshell. */
  static inheriting(from: Inheritance, descriptors: Descriptors): Shell {
    return Object.assign(new Shell(descriptors), from, {
      variables: new Variables(from.variables),
      functions: new Map(from.functions),
      options: new Set(from.options),
    });
  }

  /** What a subshell of this one starts with. */
  inheritance(): Inheritance {
    const { name, pid, parameters, status, lastJob, tested, script, depth } = this;
    return {
      ...{ name, pid, parameters, status, lastJob, tested, script, depth },
      variables: [...this.variables],
      functions: [...this.functions],
      options: [...this.options],
    };
  }

  /** Sets a variable. */
  assign(name: string, value: string): void {
    const exports = this.options.has("allexport");
    this.variables.change(name, exports ? { value, exported: true } : { value });
  }

  /** The characters that split fields. */
  get separators(): string {
    return this.variables.value("IFS") ?? DEFAULT_IFS;
  }

  /** Writes to standard error. If that fails, there is nowhere left to say so. */
  tell(text: string): void {
    this.descriptors.write(2, encodeText(text));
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

/** A text as a word that the shell would read back as that text. */
export function quote(text: string): string {
  return `'${text.replaceAll("'", `'"'"'`)}'`;
}
