/** `tee`. A file that fails is reported and dropped, and the others are still written. */
import { openWriter } from "../lib/files/files.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attempt, attemptEach, main } from "../lib/program/program.ts";
import { stdin } from "../lib/streams/reader.ts";
import { stdout, writeAll, type Writer } from "../lib/streams/writer.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Copy standard input to standard output and to files",
    operands: "[FILE]...",
    options: { append: ["a", "add to the files, and do not empty them"] },
  });
  let files: Writer[] = [];
  attemptEach(operands, (path) => files.push(openWriter(path, options.append)));
  for (const chunk of stdin.chunks()) {
    files = files.filter(({ fd, name }) => attempt(() => writeAll(fd, chunk, name)));
    stdout.write(chunk);
  }
  attemptEach(files, (file) => file.close());
});
