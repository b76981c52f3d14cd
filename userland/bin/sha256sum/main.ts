/** `sha256sum`. A line that starts with a backslash has `\n`, `\r` or `\\` escaped in its name. */
import { Failure } from "../../lib/program/errors.ts";
import { expandEscapes } from "../../lib/format/escapes.ts";
import { eachInput } from "../../lib/streams/inputs.ts";
import { shownName } from "../../lib/files/names.ts";
import { parseArguments } from "../../lib/program/options.ts";
import { attempt, main, warn } from "../../lib/program/program.ts";
import { type Reader, withInput } from "../../lib/streams/reader.ts";
import { decodeSavedText } from "../../lib/streams/saved_text.ts";
import { print } from "../../lib/streams/writer.ts";
import { sha256 } from "./sha256.ts";

const ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\\": "\\\\" };

main(() => {
  const { options, operands } = parseArguments({
    summary: "Print or check SHA-256 checksums",
    operands: "[FILE]...",
    options: {
      check: ["c", "read lists of checksums, and check the files that they name"],
      quiet: ["", "with -c, print only the failures"],
    },
  });
  eachInput(operands, (input, path) => {
    if (options.check) return checkList(input, options.quiet);
    const name = path.replace(/[\n\r\\]/g, (unit) => ESCAPES[unit]!);
    print(`${name === path ? "" : "\\"}${sha256(input.chunks())}  ${shownName(name)}`);
  });
});

function checkList(list: Reader, quiet: boolean): void {
  let checked = 0;
  let wrong = 0;
  decodeSavedText(list.readAll()).split("\n").forEach((line, i) => {
    if (/^\s*(#|$)/.test(line)) return;
    const [, escaped, sum, name = ""] = /^\s*(\\?)([\da-f]{64}) [ *]?(.+)/is.exec(line) ?? [];
    if (sum === undefined) return warn(`${list.name}:${i + 1}: not a checksum and a name`);
    const path = escaped ? expandEscapes(name, false).text : name;
    let verdict = "FAILED open or read";
    attempt(() => {
      verdict = withInput(path, (file) => sha256(file.chunks())) === sum.toLowerCase()
        ? "OK"
        : "FAILED";
    });
    checked++;
    if (verdict !== "OK") wrong++;
    const shown = shownName(path.includes("\n") ? `\\${name}` : path);
    if (verdict !== "OK" || !quiet) print(`${shown}: ${verdict}`);
  });
  if (checked === 0) throw new Failure(`${list.name}: no checksums found`);
  if (wrong > 0) throw new Failure(`${list.name}: ${wrong} of ${checked} files did not match`);
}
