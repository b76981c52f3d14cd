/** The command lines of `dash_lines.txt`, by group. They are text so that they need no escapes. */

const [, ...groups] = Deno.readTextFileSync(new URL("./dash_lines.txt", import.meta.url))
  .split(/^== /m);

export const DASH_LINES = new Map(groups.map((group) => {
  const [name, ...lines] = group.trimEnd().split(/\n(?!>(?: |$))/m);
  return [name, lines.map((line) => line.replace(/\n> ?/g, "\n"))];
}));
