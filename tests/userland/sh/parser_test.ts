import assert from "node:assert/strict";
import { Parser } from "../../../userland/bin/sh/parse/parser.ts";
import { ParseError, Source } from "../../../userland/bin/sh/parse/source.ts";
import { seeded } from "../../support/random.ts";
import { attempt, testWith } from "../../support/tools.ts";
import { DASH_LINES } from "./dash_lines.ts";

/** The tree of each line of a source, or the `ParseError`. Any other error fails the test. */
function parse(source) {
  const parser = new Parser(typeof source === "string" ? new Source(source) : source);
  const trees = [];
  try {
    for (let tree; (tree = parser.nextLine());) trees.push(tree);
    return trees;
  } catch (error) {
    if (error instanceof ParseError) return error;
    throw error;
  }
}

function lineByLine(text) {
  const lines = text.match(/[^\n]*\n|[^\n]+/g) ?? [];
  return new Source("", () => lines.shift());
}

const PIECES = [
  ..."if then elif else fi for in do done while until case esac { } ! time f() x=1 a b".split(" "),
  ..."; ;; & && | || ( ) < > >> 2>&1 <<E <<-'E' E $( $(( )) ${ ${x:- ${#x ${x## $x $@".split(" "),
  ...["'", '"', "`", "\\", "\\\n", "\n", "\n", "#", "$", "*", "~", "\t", "\0", "\r", "ñ", "\udc80"],
];

Deno.test("Parser gives a tree or a ParseError for any text, whole or a line at a time", () => {
  const { next, pick } = seeded(5);
  const soup = () => Array.from({ length: 1 + next(12) }, () => pick(PIECES) + pick(["", " "]));
  const mutant = () => {
    const characters = [...pick(DASH_LINES)];
    for (let n = next(3); n >= 0; n--) {
      characters.splice(next(characters.length), next(4), pick(["", pick(PIECES)]));
    }
    return characters;
  };
  let accepted = 0;
  for (let round = 0; round < 20_000; round++) {
    const text = (round % 2 ? soup() : mutant()).join("");
    const result = parse(text);
    assert.equal(JSON.stringify(parse(lineByLine(text))), JSON.stringify(result), text);
    if (Array.isArray(result)) accepted++;
    else assert.ok(result.line >= 1 && result.line <= text.split("\n").length, text);
  }
  assert.ok(accepted > 2000 && accepted < 18_000, `${accepted} were accepted`);
});

testWith(["dash"], "Parser accepts the same runs of keywords and operators as dash -n", () => {
  const { next, pick } = seeded(6);
  const tokens = "if then elif else fi for in do done while case esac { } ( ) ; ;; & && | \n a >a"
    .split(" ");
  const templates = [
    "if a ; then a ; elif a ; then a ; else a ; fi",
    "for a in a a ; do a & done | a",
    "while a && a ; do { a ; } >a ; done",
    "case a in ( a | a ) a ;; a ) ( a ) ;; esac",
    "a ( ) { a | a \n }",
  ];
  for (let round = 0; round < 250; round++) {
    const words = pick(templates).split(" ");
    words.splice(next(words.length), next(2), ...next(4) ? [pick(tokens)] : []);
    const text = words.join(" ");
    const result = parse(text);
    // dash takes even an operator for a pattern, which POSIX does not.
    if (text.startsWith("case") && result.message?.includes("expecting a word")) continue;
    assert.equal(Array.isArray(result), attempt("dash", ["-nc", text]).code === 0, text);
  }
});

Deno.test("Parser names other shells' syntax where it cannot be POSIX's", () => {
  const cases = {
    "for ((i=0;i<3;i++)); do :; done": "((...))",
    "function f { :; }": "function",
    "cat <<< word": "here-string",
    "ls |& cat": "|&",
    "cmp <(a) <(b)": "process substitution",
    "x=(a b)": "array",
    "case a in a) :;;& b) :;; esac": ";;&",
  };
  for (const [text, feature] of Object.entries(cases)) {
    const { message = "accepted" } = parse(text);
    assert.ok(
      message.includes(feature) && message.includes("not supported"),
      `${text}: ${message}`,
    );
  }
});

Deno.test("Parser names the slips that cannot be seen", () => {
  assert.match(parse("if\u00a0true; then :; fi").message, /no-break space/);
  assert.match(parse("cat <<END\ntext\nEND \necho lost\n").message, /closing END has spaces/);
});

Deno.test("Parser refuses endless nesting before the stack runs out", () => {
  for (const opener of ["( ", "{ ", "$(a ", "${x:-", "$((", '"$(', "! ", "if ", "f() "]) {
    assert.match(parse(opener.repeat(100_000)).message, /nested more than 200 deep/, opener);
  }
});

Deno.test("Parser asks for no line past the end of a command", () => {
  const lines = ["if a\n", "then cat <<E; fi # \\\n", "text\n", "E\n", "next\n"];
  new Parser(new Source("", () => lines.shift())).nextLine();
  assert.deepEqual(lines, ["next\n"]);
});
