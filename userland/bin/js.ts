/**
 * `js`: runs a script as the body of an async function, so that it may `await` at its top level.
 * Whatever is done to the script's text keeps each line at its number.
 */
import { printable } from "../../kernel/abi/text.ts";
import { parseArguments } from "../lib/program/options.ts";
import { isBrokenPipe, main } from "../lib/program/program.ts";
import { withInput } from "../lib/streams/reader.ts";
import { decodeSavedText } from "../lib/streams/saved_text.ts";
import * as sys from "../lib/sys.ts";
import { holdOutput, stderr } from "../lib/streams/writer.ts";
import "../lib/globals.ts";
import * as library from "../lib/mod.ts";

const NOTES =
  `A script has console, TextEncoder, TextDecoder, and the system library, as the global \
'system' or by import { print } from "hornero/system". With no FILE, it is standard input.`;
const IMPORT =
  /(?<=^|;)[ \t]*import\s*(?:\*\s*as\s+([\w$]+)|(\{[^}]*\}))\s*from\s*["']hornero\/system["']/gm;
const OPENING = "(async()=>{";
/** Finding a syntax error's line takes time as the square of the script's length. */
const MOST_LINES_SEARCHED = 2000;

await main(async () => {
  const { options, operands } = parseArguments({
    summary: "Run a JavaScript file",
    operands: "[FILE] [ARGUMENT]...",
    options: { eval: ["e=CODE", "run CODE"], print: ["p=CODE", "print the value of CODE"] },
    optionsFirst: true,
    notes: NOTES,
  });
  const code = options.print === undefined ? options.eval : `console.log((${options.print}\n))`;
  const name = code === undefined ? operands.shift() ?? "-" : "js";
  const source = code ?? decodeSavedText(withInput(name, (input) => input.readAll()));
  sys.args.splice(0, sys.args.length, name, ...operands);
  Object.assign(globalThis, { system: library });
  // A script may end by `sys.exit` or be killed, and should still have printed what it printed.
  holdOutput(false);
  try {
    await compile(source, code === undefined ? name : "<code>")();
  } catch (error) {
    if (!(error instanceof Error) || isBrokenPipe(error)) throw error;
    const lines = String(error.stack ?? error).split("\n");
    const theirs = lines.filter((line) => !/^ {4}at .*\b(js\.pso|userland.bin.js\.ts):/.test(line));
    stderr.write(`${printable(name)}: ${theirs.map(printable).join("\n")}\n`);
    return 1;
  }
});

function compile(source: string, name: string): () => Promise<void> {
  const body = source.replace(/^#!/, "//").replace(IMPORT, (_, whole?: string, names = "") => {
    return `const ${whole ?? names.replace(/\bas\b/g, ":")} = globalThis.system`;
  });
  try {
    return sys.hornero.evaluate(`${OPENING}${body}\n})`, name) as () => Promise<void>;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const place = lineOfMistake(body.trimEnd().split("\n"), name, error.message);
    throw new SyntaxError(error.message + place);
  }
}

/**
 * The engine does not say where a syntax error is. But every start of the script that includes the
 * mistake fails in the same words, so the mistake is just after the longest start that does not.
 */
function lineOfMistake(lines: string[], name: string, message: string): string {
  if (lines.length > MOST_LINES_SEARCHED) return "";
  let count = lines.length;
  for (; count > 0; count--) {
    try {
      // Should a start happen to be a whole script, the `throw` keeps it from running.
      sys.hornero.evaluate(`throw 0;${OPENING}${lines.slice(0, count).join("\n")}`, name);
    } catch (error) {
      if ((error as Partial<Error>).message !== message) break;
    }
  }
  return `\n    near ${name}:${Math.min(count + 1, lines.length)}`;
}
