/** The values of parameters, and of `~`. */
import { readText, statIfExists } from "../../../lib/files/files.ts";
import { lettersOf } from "../state/options.ts";
import type { Shell } from "../state/shell.ts";

/** The one user there is, and the home that the system gives that user. */
export const USER = { name: "root", home: "/disk/home" };
const PASSWORD_FILE = "/etc/passwd";
const HOME_FIELD = 5;

/** What `$name` gives, or nothing if it is not set. `$@` and `$*` are given joined. */
export function parameterValue(shell: Shell, name: string): string | undefined {
  // Every digit and special parameter but `@` comes before the letters.
  if (name >= "A") return shell.value(name);
  switch (name) {
    case "@":
    case "*":
      return joined(shell, shell.parameters);
    case "#":
      return String(shell.parameterCount);
    case "?":
      return String(shell.status);
    case "$":
      return String(shell.pid);
    case "!":
      return shell.lastJob?.toString();
    case "-":
      return lettersOf(shell.options) + shell.flags;
  }
  const position = Number(name);
  return position === 0
    ? shell.name
    : shell.positional.words[shell.positional.first + position - 1];
}

/** Some words as `"$*"` gives them. */
export function joined({ variables }: Shell, words: string[]): string {
  return words.join([...variables.separators][0] ?? "");
}

/** The folder that `~user` stands for, if any. */
export function homeOf({ variables }: Shell, user: string): string | undefined {
  if (user === "") return variables.value("HOME");
  const lines = statIfExists(PASSWORD_FILE) ? readText(PASSWORD_FILE).split("\n") : [];
  const listed = lines.find((line) => line.startsWith(`${user}:`))?.split(":")[HOME_FIELD];
  return listed ?? (user === USER.name ? USER.home : undefined);
}
