/**
 * The grammar of the POSIX shell, by recursive descent: one method for each rule.
 *
 * Any text gives either a tree or a `ParseError`. A keyword is one only where a command may start,
 * and so is an alias. Another shell's syntax is refused only where it could not be POSIX's.
 */
import { END, noBreakHint, ParseError, Source } from "./source.ts";
import {
  type Arm,
  asArgument,
  asAssignment,
  type Command,
  type CommandOf,
  isName,
  NOTHING,
  type Redirection,
  type SimpleCommand,
  type Word,
} from "./syntax.ts";
import { type Aliases, type Token, Tokens } from "./tokens.ts";
import { type ReadCommands, WordReader } from "./words.ts";

/** The words that mean something of their own where a command starts. */
export const KEYWORDS: ReadonlySet<string> = new Set(
  "! { } case do done elif else esac fi for if in then time until while".split(" "),
);

/** What ends a list of commands. */
const CLOSERS = new Set<string | undefined>(
  [END, ")", ";;", ";&", "}", "do", "done", "elif", "else", "esac", "fi", "then"],
);

const NO_ALIASES: Aliases = { get: () => undefined };

const ALL_ARGUMENTS: Word = [
  { kind: "parameter", quoted: true, name: "@", operator: "", word: [] },
];

/** A text with expansions in it, such as a prompt. */
export function parseDocument(text: string): Word {
  return new WordReader(new Source(text), Parser.commandReader(NO_ALIASES)).document();
}

/** Reads commands from a source. */
export class Parser {
  #source: Source;
  #tokens: Tokens;

  constructor(source: Source, aliases: Aliases = NO_ALIASES) {
    this.#source = source;
    this.#tokens = new Tokens(source, aliases, Parser.commandReader(aliases));
  }

  /** What reads the commands of a substitution. */
  static commandReader(aliases: Aliases): ReadCommands {
    return (source, closer) => {
      const parser = new Parser(source, aliases);
      const body = source.nested(() => parser.#list(true));
      parser.#expect(closer);
      parser.#tokens.finish();
      return body;
    };
  }

  /** The commands up to the next newline that ends one, or nothing at the end of the source. */
  nextLine(): Command | undefined {
    if (this.#tokens.peek().text === END) return undefined;
    const commands = this.#list(false);
    if (!this.#tokens.take("\n")) this.#expect(END);
    return commands;
  }

  #list(spansLines: boolean): Command {
    const tokens = this.#tokens;
    const commands: Command[] = [];
    for (;;) {
      this.#findCommand(spansLines);
      const { text, start } = tokens.peek();
      if (CLOSERS.has(text) || text === "\n") break;
      const body = this.#chain();
      const after = tokens.peek();
      if (tokens.take("&")) {
        const text = this.#source.slice(start, after.start).trim();
        commands.push({ kind: "background", body, text });
      } else {
        commands.push(body);
        if (!tokens.take(";") && after.text !== "\n") break;
      }
    }
    if (commands.length === 0) return NOTHING;
    return commands.length === 1 ? commands[0]! : { kind: "sequence", commands };
  }

  /** A list that is not empty, and then `closer` if one is given. */
  #block(closer?: string): Command {
    const body = this.#list(true);
    if (body === NOTHING) this.#unexpected(closer && "a command");
    if (closer !== undefined) this.#expect(closer);
    return body;
  }

  #chain(): Command {
    const first = this.#pipeline();
    const rest: CommandOf<"chain">["rest"] = [];
    for (;;) {
      const operator = this.#tokens.peek().text;
      if (operator !== "&&" && operator !== "||") break;
      this.#tokens.next();
      this.#findCommand(true);
      rest.push({ operator, command: this.#pipeline() });
    }
    return rest.length === 0 ? first : { kind: "chain", first, rest };
  }

  #pipeline(): Command {
    const tokens = this.#tokens;
    this.#findCommand(false);
    const rest = () => this.#source.nested(() => this.#pipeline());
    if (tokens.take("!")) return { kind: "not", body: rest() };
    if (tokens.take("time")) {
      tokens.take("-p"); // It asks for POSIX's format, which is the only one.
      // `time --help` is for the program.
      if (!tokens.peek().text?.startsWith("-")) return { kind: "time", body: rest() };
      return this.#stages(this.#simple([[{ kind: "text", quoted: false, text: "time" }]]));
    }
    return this.#stages(this.#command());
  }

  #stages(first: Command): Command {
    const stages = [first];
    while (this.#tokens.take("|")) {
      this.#findCommand(true);
      stages.push(this.#command());
    }
    return stages.length === 1 ? first : { kind: "pipeline", stages };
  }

  #command(): Command {
    const { text, line } = this.#tokens.peek();
    if (CLOSERS.has(text) || text === "!" || text === "in") this.#unexpected();
    const body = this.#source.nested(() => this.#compound());
    if (body === undefined) return this.#simple([]);
    const redirections: Redirection[] = [];
    while (this.#atRedirection()) redirections.push(this.#redirection());
    if (redirections.length === 0) return body;
    // After a file's name, even `done` is a plain word, and none may stand there.
    if (this.#tokens.peek().word) this.#unexpected();
    return { kind: "redirected", line, body, redirections };
  }

  #compound(): Command | undefined {
    const tokens = this.#tokens;
    if (tokens.take("(")) return { kind: "subshell", body: this.#block(")") };
    if (tokens.take("{")) return this.#block("}");
    if (tokens.take("if")) return this.#if();
    if (tokens.take("for")) return this.#for();
    if (tokens.take("case")) return this.#case();
    const kind = tokens.peek().text;
    if (kind !== "while" && kind !== "until") return undefined;
    tokens.next();
    return { kind, condition: this.#block("do"), body: this.#block("done") };
  }

  #if(): Command {
    const branches = [];
    do {
      branches.push({ condition: this.#block("then"), body: this.#block() });
    } while (this.#tokens.take("elif"));
    const otherwise = this.#tokens.take("else") ? this.#block() : NOTHING;
    this.#expect("fi");
    return { kind: "if", branches, otherwise };
  }

  #for(): Command {
    const tokens = this.#tokens;
    const { text: name = "", line } = tokens.peek();
    if (name === "(") this.#source.refuse("for ((...))", "while");
    if (!isName(name)) this.#unexpected("a variable's name");
    tokens.next();
    this.#skipNewlines();
    const listed = tokens.take("in");
    const words = listed ? [] : [ALL_ARGUMENTS];
    while (listed && tokens.peek().word) words.push(this.#word());
    tokens.take(";");
    this.#skipNewlines();
    this.#expect("do");
    return { kind: "for", line, name, words, body: this.#block("done") };
  }

  #case(): Command {
    const tokens = this.#tokens;
    const { line } = tokens.peek();
    const subject = this.#word();
    this.#skipNewlines();
    this.#expect("in");
    const arms: Arm[] = [];
    do {
      this.#skipNewlines();
      if (tokens.peek().text === "esac") break;
      tokens.take("(");
      const patterns = [this.#word()];
      while (tokens.take("|")) patterns.push(this.#word());
      this.#expect(")");
      arms.push({ patterns, body: this.#list(true), fallsThrough: tokens.peek().text === ";&" });
    } while (tokens.take(";;") || tokens.take(";&"));
    this.#expect("esac");
    return { kind: "case", line, subject, arms };
  }

  #simple(words: Word[]): Command {
    const tokens = this.#tokens;
    const first = tokens.peek();
    const { line } = first;
    const command: SimpleCommand = {
      kind: "simple",
      line,
      assignments: [],
      words,
      redirections: [],
    };
    if (!first.word && !this.#atRedirection()) this.#unexpected();
    for (;;) {
      if (words.length === 0) tokens.expandAliases(KEYWORDS);
      if (this.#atRedirection()) {
        command.redirections.push(this.#redirection());
        continue;
      }
      if (!tokens.peek().word) return command;
      const token = tokens.next();
      const { text: next } = tokens.peek();
      if (first.text === "function" && words.length === 1 && (next === "(" || next === "{")) {
        this.#source.refuse("the keyword function", "NAME() { ...; }");
      }
      if (next === "(") {
        if (asAssignment(token.word!)) this.#source.refuse("an array, NAME=(...),");
        if (token === first) return this.#function(token);
      }
      const assignment = words.length === 0 && asAssignment(token.word!);
      if (assignment) command.assignments.push(assignment);
      else words.push(asArgument(token.word!, words));
    }
  }

  #function({ text: name = "" }: Token): Command {
    if (!/^[A-Za-z_][\w-]*$/.test(name)) this.#unexpected();
    this.#expect("(");
    this.#expect(")");
    this.#findCommand(true);
    return { kind: "function", name, body: this.#source.nested(() => this.#command()) };
  }

  #atRedirection(): boolean {
    const { word, text = "" } = this.#tokens.peek();
    return word === undefined && /^[<>]/.test(text);
  }

  #redirection(): Redirection {
    const { text: operator = "", fd = operator.startsWith("<") ? 0 : 1 } = this.#tokens.next();
    const token = this.#tokens.peek();
    const target = this.#word();
    if (operator.startsWith("<<")) {
      return this.#tokens.expectDocument(fd, token, operator === "<<-");
    }
    return { fd, operator, target };
  }

  #word(): Word {
    return this.#tokens.peek().word ? this.#tokens.next().word! : this.#unexpected("a word");
  }

  /** Goes to where a command may start, which is past any alias. */
  #findCommand(spansLines: boolean): void {
    do this.#tokens.expandAliases(KEYWORDS); while (spansLines && this.#tokens.take("\n"));
  }

  #skipNewlines(): void {
    while (this.#tokens.take("\n"));
  }

  #expect(text: string): void {
    if (!this.#tokens.take(text)) this.#unexpected(text === END ? undefined : `"${text}"`);
  }

  #unexpected(wanted?: string): never {
    const { text, start, end, line } = this.#tokens.peek();
    const written = text === "\n" ? "newline" : `"${this.#source.slice(start, end)}"`;
    const found = text === END ? "end of input" : written;
    const hint = wanted === undefined ? "" : ` (expecting ${wanted})`;
    const cause = noBreakHint(this.#source.slice(0, end));
    throw new ParseError(`syntax error: unexpected ${found}${hint}${cause}`, line);
  }
}
