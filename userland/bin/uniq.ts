/** `uniq`. */
import { eachLine, foldCase, writeByteText } from "../lib/streams/byte_text.ts";
import { openWriter } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { parseCount } from "../lib/format/quantities.ts";
import { withInput } from "../lib/streams/reader.ts";
import { stdout } from "../lib/streams/writer.ts";

const COUNT_WIDTH = 7;

main(() => {
  const { options, operands: [from = "-", to = "-"] } = parseArguments({
    summary: "Merge neighbouring lines that are the same",
    operands: "[INPUT [OUTPUT]]",
    count: [0, 2],
    options: {
      count: ["c", "say how many times each came"],
      repeated: ["d", "print only those that came more than once"],
      unique: ["u", "print only those that came once"],
      ignoreCase: ["i", "take capitals and small letters for the same"],
      skipFields: ["f=COUNT", "do not compare the first COUNT fields"],
      skipChars: ["s=COUNT", "nor the next COUNT bytes"],
      checkChars: ["w=COUNT", "compare no more than COUNT bytes"],
    },
  });
  const fieldCount = parseCount(options.skipFields ?? "0", "number of fields");
  const fields = new RegExp(`^(?:[ \\t]*[^ \\t]*){${Math.min(fieldCount, 2 ** 30)}}`);
  const start = parseCount(options.skipChars ?? "0", "number of bytes");
  const end = start +
    (options.checkChars ? parseCount(options.checkChars, "number of bytes") : Infinity);

  withInput(from, (input) => {
    const output = to === "-" ? stdout : openWriter(to);
    let run = { line: "", key: "", count: 0 };
    const endRun = () => {
      if (run.count === 0 || (run.count === 1 ? options.repeated : options.unique)) return;
      const count = options.count ? `${String(run.count).padStart(COUNT_WIDTH)} ` : "";
      writeByteText(output, `${count}${run.line}\n`);
    };
    eachLine(input, (line) => {
      const part = (fieldCount ? line.replace(fields, "") : line).slice(start, end);
      const key = options.ignoreCase ? foldCase(part) : part;
      if (run.count === 0 || key !== run.key) {
        endRun();
        run = { line, key, count: 0 };
      }
      run.count++;
    });
    endRun();
    output.close();
  });
});
