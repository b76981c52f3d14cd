/** The expression of `find`, read into one function. `,` binds loosest, then `-o`, `-a` and `!`. */
import { UsageError } from "../../lib/program/errors.ts";
import { actionNamed } from "./actions.ts";
import type { Plan, Test } from "./plan.ts";
import { testNamed } from "./tests.ts";

/** Reads all of `words`. An expression with no action prints what it is true of. */
export function parseExpression(words: string[], plan: Plan): Test {
  const accept = (...choices: string[]) => choices.includes(words[0]!) && words.shift();

  function list(): Test {
    const tests = [either()];
    while (accept(",")) tests.push(either());
    return (file) => tests.map((test) => test(file)).at(-1)!;
  }

  function either(): Test {
    const tests = [both()];
    while (accept("-o", "-or")) tests.push(both());
    return (file) => tests.some((test) => test(file));
  }

  function both(): Test {
    const tests = [single()];
    while (words.length > 0 && !["-o", "-or", ")", ","].includes(words[0]!)) {
      accept("-a", "-and");
      tests.push(single());
    }
    return (file) => tests.every((test) => !plan.over && test(file));
  }

  function single(): Test {
    if (accept("!", "-not")) {
      const test = single();
      return (file) => !test(file);
    }
    if (!accept("(")) return primary(words.shift());
    const test = list();
    if (!accept(")")) throw new UsageError("')' expected");
    return test;
  }

  function primary(word: string | undefined): Test {
    if (word === undefined) throw new UsageError("the expression is cut short");
    const make = word.startsWith("-") && (testNamed(word.slice(1)) ?? actionNamed(word.slice(1)));
    if (!make) throw new UsageError(`unknown test '${word}'`);
    return make(() => {
      if (words.length === 0) throw new UsageError(`'${word}' is cut short`);
      return words.shift()!;
    }, plan);
  }

  const test = words.length > 0 ? list() : () => true;
  if (words.length > 0) throw new UsageError(`unexpected '${words[0]}'`);
  if (plan.acts) return test;
  const show = primary("-print");
  return (file) => test(file) && !plan.over && show(file);
}
