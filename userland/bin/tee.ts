/** `tee`. An output that fails is reported and dropped, and the others are still written. */
import { Signal } from "../../kernel/abi/syscalls.ts";
import { openWriter } from "../lib/files/files.ts";
import { Failure, isFailure } from "../lib/program/errors.ts";
import { choose, parseArguments } from "../lib/program/options.ts";
import { attemptEach, isBrokenPipe, main, warn } from "../lib/program/program.ts";
import { stdin } from "../lib/streams/reader.ts";
import { stdout, writeAll, type Writer } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Copy standard input to standard output and to files",
    operands: "[FILE]...",
    options: {
      append: ["a", "add to the files, and do not empty them"],
      ignoreInterrupts: ["i", "carry on after Ctrl+C"],
      outputError: ["p [=HOW]", "warn or exit; with -nopipe, as by -p, pass over a pipe's end"],
    },
  });
  if (options.ignoreInterrupts) sys.ignoreSignals(sys.ignoreSignals() | 1 << Signal.INTERRUPT);
  const onError = options.outputError === undefined
    ? undefined
    : choose(options.outputError || "warn-nopipe", ["warn", "warn-nopipe", "exit", "exit-nopipe"]);
  const files: Writer[] = [];
  let failed = !attemptEach(operands, (path) => files.push(openWriter(path, options.append)));
  const send = ({ fd, name }: Writer, chunk: Uint8Array) => {
    try {
      writeAll(fd, chunk, name);
      return true;
    } catch (error) {
      if (!isFailure(error) || isBrokenPipe(error) && !onError) throw error;
      if (isBrokenPipe(error) && onError?.endsWith("nopipe")) return false;
      if (onError?.startsWith("exit")) throw new Failure(error.message);
      warn(error.message);
      failed = true;
      return false;
    }
  };
  // The files come first, so that they are whole even if the reader of the output has gone.
  let outputs = [...files, stdout];
  for (const chunk of stdin.chunks()) {
    outputs = outputs.filter((output) => send(output, chunk));
    if (outputs.length === 0) break;
  }
  return Number(!attemptEach(files, (file) => file.close()) || failed);
});
