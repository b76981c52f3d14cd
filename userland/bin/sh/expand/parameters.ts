/** The values of parameters, and cutting a pattern off either end of one. */
import { globToRegExp } from "../../../lib/patterns/glob.ts";
import { OPTIONS, type Shell } from "../state/shell.ts";

/** What `$name` gives, or nothing if it is not set. `$@` and `$*` are given joined. */
export function parameterValue(shell: Shell, name: string): string | undefined {
  switch (name) {
    case "@":
    case "*":
      return shell.parameters.join([...shell.separators][0] ?? "");
    case "#":
      return String(shell.parameters.length);
    case "?":
      return String(shell.status);
    case "$":
      return String(shell.pid);
    case "!":
      return shell.lastJob?.toString();
    case "-":
      return [...shell.options].map((option) => OPTIONS[option]).join("") +
        (shell.interactive ? "i" : "");
  }
  const position = parseInt(name);
  if (Number.isNaN(position)) return shell.variables.value(name);
  return position === 0 ? shell.name : shell.parameters[position - 1];
}

/** Takes the shortest match off the start (`#`) or the end (`%`), or the longest (`##`, `%%`). */
export function trim(value: string, operator: string, pattern: string): string {
  const matcher = globToRegExp(pattern);
  const longest = operator.length === 2;
  const fromStart = operator.startsWith("#");
  // The plain text at the pattern's inner end rules out most cuts without a look at all the value.
  const [edge] = (fromStart ? /[^*?\]\\]*$/ : /^[^*?[\\]*/).exec(pattern)!;
  for (let tried = 0; tried <= value.length; tried++) {
    const length = longest ? value.length - tried : tried;
    const cut = fromStart ? length : value.length - length;
    const splitsCharacter = (value.codePointAt(cut - 1) ?? 0) > 0xffff;
    if (splitsCharacter) continue;
    if (!(fromStart ? value.endsWith(edge, cut) : value.startsWith(edge, cut))) continue;
    const [before, after] = [value.slice(0, cut), value.slice(cut)];
    if (matcher.test(fromStart ? before : after)) return fromStart ? after : before;
  }
  return value;
}
