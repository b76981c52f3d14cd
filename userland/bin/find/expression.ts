/** The expression of `find`, read into one function. `-o` binds loosest, then `-a`, then `!`. */
import { UsageError } from "../../lib/program/errors.ts";
import { type Plan, primary, type Test } from "./primaries.ts";

/** Reads all of `words`. An expression with no action prints what it is true of. */
export function parseExpression(words: string[], plan: Plan): Test {
  const accept = (...choices: string[]) => choices.includes(words[0]!) && words.shift();

  function either(): Test {
    const tests = [both()];
    while (accept("-o", "-or")) tests.push(both());
    return (file) => tests.some((test) => test(file));
  }

  function both(): Test {
    const tests = [single()];
    while (words.length > 0 && !["-o", "-or", ")"].includes(words[0]!)) {
      accept("-a", "-and");
      tests.push(single());
    }
    return (file) => tests.every((test) => test(file));
  }

  function single(): Test {
    if (accept("!", "-not")) {
      const test = single();
      return (file) => !test(file);
    }
    if (!accept("(")) return primary(words, plan);
    const test = either();
    if (!accept(")")) throw new UsageError("')' expected");
    return test;
  }

  const test = words.length > 0 ? either() : () => true;
  if (words.length > 0) throw new UsageError(`unexpected '${words[0]}'`);
  if (plan.acts) return test;
  const show = primary(["-print"], plan);
  return (file) => test(file) && show(file);
}
