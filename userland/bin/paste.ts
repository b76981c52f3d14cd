/** `paste`. */
import { escapedLetter } from "../lib/format/escapes.ts";
import { Failure } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import {
  eachLine,
  Lines,
  newlineOf,
  toByteText,
  writeByteText,
  ZERO_OPTION,
} from "../lib/streams/byte_text.ts";
import { eachInput } from "../lib/streams/inputs.ts";
import { openReader, stdin } from "../lib/streams/reader.ts";
import { stdout } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Put the lines of files side by side",
    operands: "[FILE]...",
    options: {
      delimiters: ["d=LIST", "part them with these bytes in turn, not tabs; \\0 is nothing"],
      serial: ["s", "make one line of each file"],
      ...ZERO_OPTION,
    },
  });
  const newline = newlineOf(options);
  const joints = parseJoints(options.delimiters ?? "\t");
  const joint = (index: number) => index === 0 ? "" : joints[(index - 1) % joints.length];
  if (options.serial) {
    eachInput(operands, (input) => {
      let count = 0;
      eachLine(input, (line) => writeByteText(stdout, joint(count++) + line), newline);
      stdout.write(newline);
    });
    return;
  }
  // Each `-` takes the next line of the one standard input.
  const standard = new Lines(stdin, newline);
  const inputs = (operands.length > 0 ? operands : ["-"])
    .map((path) => path === "-" ? standard : new Lines(openReader(path), newline));
  while (inputs.some((lines) => lines.more)) {
    const cells = inputs.map((lines, index) => joint(index) + (lines.next() ?? ""));
    writeByteText(stdout, cells.join("") + newline);
  }
});

function parseJoints(list: string): string[] {
  return (toByteText(list).match(/\\[^]|[^]/g) ?? [""]).map(([first = "", escaped]) => {
    if (first !== "\\") return first;
    if (escaped === undefined) throw new Failure("the list ends with a backslash");
    return escaped === "0" ? "" : /[bfnrtv]/.test(escaped) ? escapedLetter(escaped)! : escaped;
  });
}
