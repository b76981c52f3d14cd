/** The command lines of `dash_lines.txt`. They are text so that they need no escapes. */

const text = Deno.readTextFileSync(new URL("./dash_lines.txt", import.meta.url));

export const DASH_LINES = text.slice(text.indexOf("\n== "))
  .split(/\n(?!>(?: |$))/m)
  .filter((line) => line !== "" && !line.startsWith("== "))
  .map((line) => line.replace(/\n> ?/g, "\n"));
