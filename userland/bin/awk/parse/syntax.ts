/** The tree of an awk program. Every text in it is a byte text. */

/** What can be assigned to. */
export type Target =
  | { kind: "variable"; name: string }
  | { kind: "element"; array: string; subscripts: Expression[] }
  | { kind: "field"; index: Expression };

/** `<` and `|` are read from, and `>`, `>>` and `|` are written to. */
export interface Redirection {
  operator: string;
  name: Expression;
}

export type Expression =
  | Target
  | { kind: "constant"; value: number | string }
  | { kind: "pattern"; source: string }
  /** What stands in parentheses. Only `in` and `print` take more than one. */
  | { kind: "group"; items: Expression[] }
  /** `operator` is empty for a plain `=`. `x++` is `x += 1` that gives the old value. */
  | { kind: "assign"; target: Target; operator: string; value: Expression; givesOld?: true }
  | { kind: "unary"; operator: string; operand: Expression }
  /** The operator of concatenation is a space. */
  | { kind: "binary"; operator: string; left: Expression; right: Expression }
  | { kind: "choice"; test: Expression; yes: Expression; no: Expression }
  | { kind: "in"; subscripts: Expression[]; array: string }
  | { kind: "call"; name: string; args: Expression[] }
  | { kind: "getline"; target: Target | undefined; from: Redirection | undefined };

export type Statement =
  | { kind: "block"; body: Statement[] }
  | { kind: "expression"; value: Expression }
  | { kind: "print" | "printf"; args: Expression[]; to: Redirection | undefined }
  | { kind: "if"; test: Expression; yes: Statement; no: Statement | undefined }
  | { kind: "do"; body: Statement; test: Expression }
  | { kind: "for"; first?: Statement; test?: Expression; step?: Statement; body: Statement }
  | { kind: "each"; target: Target; array: string; body: Statement }
  | { kind: "delete"; array: string; subscripts: Expression[] | undefined }
  | { kind: "exit" | "return"; value: Expression | undefined }
  | { kind: "break" | "continue" | "next" | "nextfile" };

/** A rule has no pattern, one, or the two ends of a range. */
export interface Rule {
  patterns: Expression[];
  action: Statement;
}

export interface Definition {
  parameters: string[];
  body: Statement;
}

export interface Program {
  begin: Statement[];
  rules: Rule[];
  end: Statement[];
  functions: Map<string, Definition>;
}

/** `$0`. */
export const RECORD: Target = { kind: "field", index: { kind: "constant", value: 0 } };

/** POSIX's functions. Their names are reserved, and a space may follow them. */
export const RESERVED = new Set(`length substr index split sub gsub match sprintf sin cos atan2 exp
  log sqrt int rand srand tolower toupper system close`.split(/\s+/));

export function isTarget(node: Expression): node is Target {
  return node.kind === "variable" || node.kind === "element" || node.kind === "field";
}
