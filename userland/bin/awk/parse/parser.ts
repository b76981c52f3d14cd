/** Reads a program's rules, functions and statements. */
import { ExpressionParser } from "./expressions.ts";
import { type Expression, isTarget, type Program, RESERVED, type Statement } from "./syntax.ts";
import { type Source, Tokens } from "./tokens.ts";

const ENDS_OF_STATEMENTS = [";", "\n", "}", "end"];
const REDIRECTIONS = [">", ">>", "|"];

export function parse(sources: Source[]): Program {
  return new Parser(new Tokens(sources)).program();
}

class Parser extends ExpressionParser {
  #within: "BEGIN" | "END" | "function" | "rule" = "rule";
  #loops = 0;

  program(): Program {
    const { tokens } = this;
    const program: Program = { begin: [], rules: [], end: [], functions: new Map() };
    for (this.#skipEnds(); !tokens.sees("end"); this.#skipEnds()) {
      if (tokens.sees("BEGIN", "END")) {
        this.#within = tokens.take() as "BEGIN" | "END";
        tokens.skipNewlines();
        program[this.#within === "BEGIN" ? "begin" : "end"].push(this.#block());
      } else if (tokens.accept("function") || tokens.accept("func")) this.#function(program);
      else {
        this.#within = "rule";
        const patterns = tokens.sees("{") ? [] : this.list();
        if (patterns.length > 2 || !tokens.sees("{", ";", "\n")) throw tokens.unexpected();
        const print: Statement = { kind: "print", args: [], to: undefined };
        program.rules.push({ patterns, action: tokens.sees("{") ? this.#block() : print });
      }
    }
    return program;
  }

  #function({ functions }: Program): void {
    const { tokens } = this;
    const names: string[] = [];
    const takeName = () => {
      if (RESERVED.has(tokens.text) || names.includes(tokens.text)) {
        throw tokens.error(`the name '${tokens.text}' is taken`);
      }
      names.push(tokens.expect("name"));
    };
    if (functions.has(tokens.text)) throw tokens.error(`'${tokens.text}' is defined twice`);
    takeName();
    tokens.expect("(");
    while (!tokens.accept(")")) {
      if (names.length > 1) tokens.expect(",");
      tokens.skipNewlines();
      takeName();
      tokens.skipNewlines();
    }
    tokens.skipNewlines();
    this.#within = "function";
    functions.set(names[0]!, { parameters: names.slice(1), body: this.#block() });
  }

  #block(): Statement {
    const body: Statement[] = [];
    this.tokens.expect("{");
    for (this.#skipEnds(); !this.tokens.accept("}"); this.#skipEnds()) body.push(this.#statement());
    return { kind: "block", body };
  }

  #statement(): Statement {
    const { tokens } = this;
    tokens.skipNewlines();
    if (tokens.accept(";")) return { kind: "block", body: [] };
    if (tokens.sees("{")) return this.#block();
    if (tokens.accept("for")) return this.#for();
    if (tokens.accept("while")) return { kind: "for", test: this.#test(), body: this.#loopBody() };
    if (tokens.accept("if")) {
      const [test, yes] = [this.#test(), this.#statement()];
      this.#skipEnds();
      return { kind: "if", test, yes, no: tokens.accept("else") ? this.#statement() : undefined };
    }
    if (tokens.accept("do")) {
      const body = this.#loopBody();
      this.#skipEnds();
      tokens.expect("while");
      return { kind: "do", body, test: this.#test() };
    }
    const statement = this.#jump() ?? this.#simple();
    if (!tokens.sees("}") && !tokens.accept(";")) tokens.expect("\n");
    return statement;
  }

  #for(): Statement {
    const { tokens } = this;
    const parts: { first?: Statement; test?: Expression; step?: Statement } = {};
    tokens.expect("(");
    if (!tokens.sees(";")) parts.first = this.#simple();
    const head = parts.first?.kind === "expression" ? parts.first.value : undefined;
    if (head?.kind === "in" && isTarget(head.subscripts[0]!) && tokens.accept(")")) {
      const target = head.subscripts[0];
      return { kind: "each", target, array: head.array, body: this.#loopBody() };
    }
    tokens.expect(";");
    tokens.skipNewlines();
    if (!tokens.sees(";")) parts.test = this.expression();
    tokens.expect(";");
    tokens.skipNewlines();
    if (!tokens.sees(")")) parts.step = this.#simple();
    tokens.expect(")");
    return { kind: "for", ...parts, body: this.#loopBody() };
  }

  #jump(): Statement | undefined {
    const { tokens } = this;
    const { kind } = tokens;
    const takeIf = (allowed: boolean) => {
      if (!allowed) throw tokens.error(`'${kind}' makes no sense here`);
      tokens.take();
    };
    if (kind === "break" || kind === "continue") takeIf(this.#loops > 0);
    else if (kind === "next" || kind === "nextfile") takeIf(!/BEGIN|END/.test(this.#within));
    else if (kind === "exit" || kind === "return") {
      takeIf(kind === "exit" || this.#within === "function");
      return { kind, value: tokens.sees(...ENDS_OF_STATEMENTS) ? undefined : this.expression() };
    } else return undefined;
    return { kind };
  }

  #simple(): Statement {
    const { tokens } = this;
    const { kind } = tokens;
    if (tokens.accept("delete")) {
      const inParentheses = tokens.accept("(");
      const [array, subscripts] = [tokens.expect("name"), this.subscripts()];
      if (inParentheses) tokens.expect(")");
      return { kind: "delete", array, subscripts };
    }
    if (kind !== "print" && kind !== "printf") {
      return { kind: "expression", value: this.expression() };
    }
    tokens.take();
    const isBare = kind === "print" && tokens.sees(...ENDS_OF_STATEMENTS, ...REDIRECTIONS, ")");
    const items = isBare ? [] : this.list(true);
    const args = items.length === 1 && items[0]!.kind === "group" ? items[0]!.items : items;
    if (!tokens.sees(...REDIRECTIONS)) return { kind, args, to: undefined };
    return { kind, args, to: { operator: tokens.take(), name: this.expression(" ") } };
  }

  #test(): Expression {
    this.tokens.expect("(");
    const test = this.expression();
    this.tokens.expect(")");
    return test;
  }

  #loopBody(): Statement {
    this.#loops++;
    const body = this.#statement();
    this.#loops--;
    return body;
  }

  #skipEnds(): void {
    while (this.tokens.accept("\n") || this.tokens.accept(";"));
  }
}
