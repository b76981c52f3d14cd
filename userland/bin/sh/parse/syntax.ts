/**
 * The tree that the parser makes.
 *
 * It is plain data, with no class, `Map` or cycle in it, because a subshell in another process gets
 * its part of the tree as JSON.
 */

/** A word before expansion. */
export type Word = Part[];

/** A piece of a word. What a `quoted` one gives is neither split nor taken as a pattern. */
export type Part =
  | { kind: "text"; quoted: boolean; text: string }
  | Parameter
  | { kind: "substitution"; quoted: boolean; body: Command }
  | { kind: "arithmetic"; quoted: boolean; word: Word };

/** `$name`, or `${name OPERATOR word}`. */
export interface Parameter {
  kind: "parameter";
  quoted: boolean;
  name: string;
  /** As written (`:-`, `##`), or "" for none, or "length" for `${#name}`. */
  operator: string;
  word: Word;
}

/** `fd OPERATOR target`. A here-document's operator is `<<`, and its target is its text. */
export interface Redirection {
  fd: number;
  operator: string;
  target: Word;
}

/** `name=value`. */
export interface Assignment {
  name: string;
  value: Word;
}

/** A command's name and arguments, with what is set and redirected for it. */
export interface SimpleCommand {
  kind: "simple";
  line: number;
  assignments: Assignment[];
  words: Word[];
  redirections: Redirection[];
}

/** Anything that can run and has a status. */
export type Command =
  | SimpleCommand
  | { kind: "sequence"; commands: Command[] }
  | { kind: "chain"; first: Command; rest: { operator: "&&" | "||"; command: Command }[] }
  | { kind: "pipeline"; stages: Command[] }
  | { kind: "not" | "time" | "subshell"; body: Command }
  | { kind: "background"; body: Command; text: string }
  | { kind: "redirected"; body: Command; redirections: Redirection[] }
  | { kind: "if"; branches: { condition: Command; body: Command }[]; otherwise: Command }
  | { kind: "while" | "until"; condition: Command; body: Command }
  | { kind: "for"; name: string; words: Word[]; body: Command }
  | { kind: "case"; subject: Word; arms: { patterns: Word[]; body: Command }[] }
  | { kind: "function"; name: string; body: Command };

/** The commands of one kind. */
export type CommandOf<Kind extends Command["kind"]> = Command & { kind: Kind };

/** The command that does nothing, and succeeds. */
export const NOTHING: Command = { kind: "sequence", commands: [] };

/** Whether a text can name a variable. */
export function isName(text: string): boolean {
  return /^[A-Za-z_]\w*$/.test(text);
}

/** A word's text, if nothing in it is quoted or expands. Only such a word can be a keyword. */
export function plainText(word: Word): string | undefined {
  const [part] = word;
  return word.length === 1 && part?.kind === "text" && !part.quoted ? part.text : undefined;
}

/** The assignment that a word spells, if it starts with an unquoted `name=`. */
export function asAssignment([first, ...rest]: Word): Assignment | undefined {
  if (first?.kind !== "text" || first.quoted) return undefined;
  const [, name, text = ""] = /^([A-Za-z_]\w*)=(.*)$/s.exec(first.text) ?? [];
  return name === undefined ? undefined : { name, value: [{ ...first, text }, ...rest] };
}

/** Whether expanding a word may run a command. */
export function runsCommands(word: Word): boolean {
  return word.some((part) =>
    part.kind === "substitution" || part.kind !== "text" && runsCommands(part.word)
  );
}
