/** The values of parameters, and cutting a pattern off either end of one. */
import { globToRegExp } from "../../../lib/glob.ts";
import { OPTIONS, type Shell } from "../shell.ts";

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
  for (let tried = 0; tried <= value.length; tried++) {
    const length = longest ? value.length - tried : tried;
    const cut = operator.startsWith("#") ? length : value.length - length;
    const splitsCharacter = (value.codePointAt(cut - 1) ?? 0) > 0xffff;
    if (splitsCharacter) continue;
    const [before, after] = [value.slice(0, cut), value.slice(cut)];
    const [dropped, kept] = operator.startsWith("#") ? [before, after] : [after, before];
    if (matcher.test(dropped)) return kept;
  }
  return value;
}
