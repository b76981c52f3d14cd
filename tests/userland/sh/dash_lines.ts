/** Command lines for dash and for us. They are text so that they need no escapes. */

function linesIn(name) {
  const text = Deno.readTextFileSync(new URL(name, import.meta.url));
  return text.slice(text.indexOf("\n== "))
    .split(/\n(?!>(?: |$))/m)
    .filter((line) => line !== "" && !line.startsWith("== "))
    .map((line) => line.replace(/\n> ?/g, "\n"));
}

export const DASH_LINES = ["dash_lines.txt", "posix_lines.txt", "program_lines.txt"].flatMap(
  linesIn,
);
