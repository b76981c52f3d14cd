/** What `--help` prints, and the guess at what a misspelt word was meant to be. */
import type { Argument, Command } from "./command.ts";

const WIDTH = 80;
/** A longer term has its description on the next line. */
const WIDEST_TERM = 30;
const MOST_TYPOS = 2;

/** The help of a command or a group. */
export function helpOf(command: Command): string {
  const { commands, lineage, summary, footer } = command;
  // The options of the outermost group are about the whole program.
  const options = lineage.filter((it) => it === command || it.parent).flatMap((it) => it.options);
  const sections: Record<string, [string, string][]> = {
    Arguments: command.arguments.map((it) => [it.form.replace(/[<>[\].]/g, ""), describe(it)]),
    Options: options.map((it) => [it.form, describe(it)]),
    Commands: commands.map((it) => [`${it.name} ${synopsisOf(it)}`.trim(), it.summary]),
  };
  sections.Options!.push(["-h, --help", "show this help"]);
  if (commands.length > 0) sections.Commands!.push(["help [command]", "show a command's help"]);

  const lengths = Object.values(sections).flat().map(([term]) => term.length);
  const width = Math.max(...lengths.filter((length) => length <= WIDEST_TERM));
  const margin = `\n  ${" ".repeat(width)}  `;
  const row = ([term, text]: [string, string]) =>
    `\n  ${term.length > width ? term + margin : term.padEnd(width + 2)}${wrap(text, margin)}`;
  const name = lineage.map(({ name }) => name).reverse().join(" ");
  return [
    `Usage: ${name} [options] ${commands.length > 0 ? "[command]" : synopsisOf(command)}`.trim(),
    wrap(summary, "\n"),
    ...Object.entries(sections).filter(([, rows]) => rows.length > 0)
      .map(([title, rows]) => `${title}:${rows.map(row).join("")}`),
    footer,
  ].filter(Boolean).join("\n\n");
}

/** Words to put after "unknown", if one of the `known` is close to what was typed. */
export function suggestion(typed: string, known: string[]): string {
  const scores = known.map((word) => distance(typed, word));
  const least = Math.min(...scores);
  if (least > Math.min(MOST_TYPOS, typed.replace(/^-+/, "").length / 2)) return "";
  return ` (Did you mean ${known.filter((_, index) => scores[index] === least).join(" or ")}?)`;
}

function synopsisOf(command: Command): string {
  return command.arguments.map(({ form }) => form).join(" ");
}

function describe({ description, allowed, fallback }: Argument): string {
  if (allowed) return `${description}: ${allowed.join(", ")}`;
  return typeof fallback === "string" ? `${description} (default: ${fallback})` : description;
}

/** Breaks a text into lines, each of which starts with `margin`. */
function wrap(text: string, margin: string): string {
  const line = new RegExp(`\\S.{0,${WIDTH - margin.length}}(?= |$)|\\S+`, "g");
  return text.match(line)?.join(margin) ?? "";
}

/** How many letters must be added, dropped or changed to make one word the other. */
function distance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (const letter of from) {
    const next = [row[0]! + 1];
    for (let at = 0; at < to.length; at++) {
      next.push(Math.min(next[at]! + 1, row[at + 1]! + 1, row[at]! + (letter === to[at] ? 0 : 1)));
    }
    row = next;
  }
  return row.at(-1)!;
}
