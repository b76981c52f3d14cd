/** Random regular expressions, against GNU's `grep` and `sed`. */
import { compareWithHost } from "../../support/compare.ts";
import { seeded } from "../../support/random.ts";
import { testWith } from "../../support/tools.ts";

const PATTERNS = Deno.env.get("SOAK") ? 3000 : 60;

function randomPattern({ next, pick }, depth) {
  const atom = () =>
    depth > 0 && next(3) === 0
      ? `(${randomPattern({ next, pick }, depth - 1)})`
      : pick(["a", "a", "b", "b", "c", ".", "[ab]", "[^a]", "\\w", " "]);
  const piece = () => atom() + pick(["", "", "", "*", "+", "?", "{2}", "{1,2}"]);
  const several = (make, most, joint) => Array.from({ length: 1 + next(most) }, make).join(joint);
  return several(() => several(piece, 3, ""), 3, "|");
}

testWith(["dash"], "a pattern finds the same leftmost, longest matches as GNU's", () => {
  const random = seeded(16);
  const { next, pick } = random;
  const line = () => Array.from({ length: next(12) }, () => pick("aaabbc ")).join("");
  const setup = `printf '%s\\n' ${Array.from({ length: 40 }, () => `'${line()}'`).join(" ")} > t`;
  const lines = Array.from({ length: PATTERNS }, () => {
    const start = pick(["", "", "^", "\\<"]);
    const pattern = `${start}${randomPattern(random, 2)}${pick(["", "", "$", "\\b"])}`;
    const groups = `(${randomPattern(random, 1)})(${randomPattern(random, 0)})`;
    return `grep -obE '${pattern}' t; grep -cE '${pattern}' t; sed -E 's/${groups}/<\\1>/g' t`;
  });
  return compareWithHost(lines, { setup });
});
