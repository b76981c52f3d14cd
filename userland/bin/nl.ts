/** `nl`. */
import { padField } from "../lib/format/columns.ts";
import { parsePositive } from "../lib/format/quantities.ts";
import { Pattern } from "../lib/patterns/regexp.ts";
import { Failure } from "../lib/program/errors.ts";
import { chooseFrom, parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { eachLine, toByteText, writeByteText } from "../lib/streams/byte_text.ts";
import { eachInput } from "../lib/streams/inputs.ts";
import { print, stdout } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Number lines",
    operands: "[FILE]...",
    options: {
      bodyNumbering: ["b=WHICH", "number these lines, not those that have text"],
      headerNumbering: ["h=WHICH", "number these in a header, not none"],
      footerNumbering: ["f=WHICH", "number these in a footer, not none"],
      sectionDelimiter: ["d=MARK", "3, 2 or 1 of MARK, not \\:, start a header, a body, a footer"],
      noRenumber: ["p", "do not count afresh in each of those"],
      startingLineNumber: ["v=NUMBER", "start from this, not 1"],
      lineIncrement: ["i=NUMBER", "count in steps of this"],
      joinBlankLines: ["l=COUNT", "take so many empty lines for one"],
      numberFormat: ["n=HOW", "ln for left, rn for right, or rz for right with zeros"],
      numberWidth: ["w=COUNT", "make numbers this wide, not 6"],
      numberSeparator: ["s=TEXT", "put this after them, not a tab"],
    },
    notes: "WHICH is a for all, t for those with text, n for none, or pPATTERN.",
  });
  const { bodyNumbering = "t", headerNumbering = "n", footerNumbering = "n" } = options;
  const mark = toByteText(options.sectionDelimiter ?? "\\:").replace(/^[^]$/, "$&:");
  const joined = parsePositive(options.joinBlankLines ?? "1", "count");
  const styles = [footerNumbering, bodyNumbering, headerNumbering].map((it) => chooser(it, joined));
  const sections = new Map(mark ? styles.map((style, i) => [mark.repeat(i + 1), style]) : []);
  const [first, step] = [integer(options.startingLineNumber), integer(options.lineIncrement)];
  const width = parsePositive(options.numberWidth ?? "6", "width");
  const flags = chooseFrom(options.numberFormat ?? "rn", { ln: "-", rn: "", rz: "0" });
  const separator = toByteText(options.numberSeparator ?? "\t");

  let numbers = styles[1]!;
  let number = first;
  eachInput(operands, (input) =>
    eachLine(input, (line) => {
      if (sections.has(line)) {
        numbers = sections.get(line)!;
        if (!options.noRenumber) number = first;
        return print();
      }
      let start = " ".repeat(width + separator.length);
      if (numbers(line)) {
        start = padField(String(number), flags, width) + separator;
        number += step;
      }
      writeByteText(stdout, `${start}${line}\n`);
    }));
});

function integer(text = "1"): bigint {
  if (!/^[-+]?\d+$/.test(text)) throw new Failure(`invalid number: '${text}'`);
  return BigInt(text);
}

function chooser(style: string, joined: number): (line: string) => boolean {
  if (style.startsWith("p")) {
    const pattern = new Pattern(toByteText(style.slice(1)), { syntax: "basic" });
    return (line) => pattern.test(line);
  }
  let blanks = 0;
  return chooseFrom<(line: string) => boolean>(style, {
    a: (line) => (blanks = line === "" ? blanks + 1 : 0) % joined === 0,
    t: (line) => line !== "",
    n: () => false,
  });
}
