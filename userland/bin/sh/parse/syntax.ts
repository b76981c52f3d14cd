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
  | { kind: "home"; quoted: true; user: string }
  | { kind: "substitution"; quoted: boolean; body: Command }
  | { kind: "arithmetic"; quoted: boolean; word: Word }
  | { kind: "declaration"; quoted: true; name: string; word: Word };

/** `$name`, or `${name OPERATOR word}`. */
export interface Parameter {
  kind: "parameter";
  quoted: boolean;
  name: string;
  /**
   * As written (`:-`, `##`), or "" for none, or "length" for `${#name}`. It is "bad" for a form that
   * is wrong only if it is reached, as in a branch for another shell, and then `word` says why.
   */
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

/** One branch of a `case`. If it ends in `;&`, the next one runs too. */
export interface Arm {
  patterns: Word[];
  body: Command;
  fallsThrough: boolean;
}

/** Anything that can run and has a status. */
export type Command =
  | SimpleCommand
  | { kind: "sequence"; commands: Command[] }
  | { kind: "chain"; first: Command; rest: { operator: "&&" | "||"; command: Command }[] }
  | { kind: "pipeline"; stages: Command[] }
  | { kind: "not" | "time" | "subshell"; body: Command }
  | { kind: "background"; body: Command; text: string }
  | { kind: "redirected"; line: number; body: Command; redirections: Redirection[] }
  | { kind: "if"; branches: { condition: Command; body: Command }[]; otherwise: Command }
  | { kind: "while" | "until"; condition: Command; body: Command }
  | { kind: "for"; line: number; name: string; words: Word[]; body: Command }
  | { kind: "case"; line: number; subject: Word; arms: Arm[] }
  | { kind: "function"; name: string; body: Command };

/** The commands of one kind. */
export type CommandOf<Kind extends Command["kind"]> = Command & { kind: Kind };

/** The command that does nothing, and succeeds. */
export const NOTHING: Command = { kind: "sequence", commands: [] };

const DECLARERS = new Set(["alias", "export", "local", "readonly"]);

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
export function asAssignment(word: Word): Assignment | undefined {
  const first = word[0];
  if (first?.kind !== "text" || first.quoted) return undefined;
  const equals = first.text.indexOf("=");
  if (equals < 0 || !isName(first.text.slice(0, equals))) return undefined;
  const text = first.text.slice(equals + 1);
  const value = text === "" ? word.slice(1) : word.with(0, { ...first, text });
  return { name: first.text.slice(0, equals), value: withHomes(value, true) };
}

/**
 * The argument that a word is after some others. After `local` and its kin, `name=value` is expanded
 * as an assignment is, so `local x=$1` is not split.
 */
export function asArgument(word: Word, before: Word[]): Word {
  const assignment = asAssignment(word);
  const spelling = (other: Word) =>
    other.map((part) => part.kind === "text" ? part.text : "$").join("");
  const name = assignment && before.find((other) => !/^(command|-p|--)$/.test(spelling(other)));
  if (!name || !DECLARERS.has(spelling(name))) return word;
  return [{ kind: "declaration", quoted: true, name: assignment.name, word: assignment.value }];
}

/**
 * A word with a part for each `~` or `~user` that names a home folder. That is one at the start,
 * and in an assignment's value also one after a colon, as in `PATH=~/bin:~/more`.
 */
export function withHomes(word: Word, isValue: boolean): Word {
  if (!hasTilde(word)) return word;
  return word.flatMap((part, index): Word => {
    if (part.quoted) return [part];
    if (part.kind === "parameter" && isValue) {
      return [{ ...part, word: withHomes(part.word, true) }];
    }
    if (part.kind !== "text") return [part];
    // A NUL stands for the parts on either side, which would be part of the user's name.
    const text = (index > 0 ? "\0" : "") + part.text + (index < word.length - 1 ? "\0" : "");
    const pieces = text.split(isValue ? /(?<=^|:)~([\w.-]*)(?=[/:]|$)/ : /^~([\w.-]*)(?=\/|$)/);
    return pieces.flatMap((piece, at): Word => {
      if (at % 2 === 1) return [{ kind: "home", quoted: true, user: piece }];
      const text = piece.replaceAll("\0", "");
      return text === "" ? [] : [{ ...part, text }];
    });
  });
}

function hasTilde(word: Word): boolean {
  return word.some((part) =>
    part.kind === "text"
      ? part.text.includes("~")
      : part.kind === "parameter" && hasTilde(part.word)
  );
}

/** Whether expanding a word may run a command. */
export function runsCommands(word: Word): boolean {
  return word.some((part) =>
    part.kind === "substitution" || "word" in part && runsCommands(part.word)
  );
}
