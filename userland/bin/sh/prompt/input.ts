/**
 * Commands that come on standard input.
 *
 * A terminal's line can drop at any moment, and `rm -r /a/b` cut short is `rm -r /a`. So from a
 * terminal or a serial port, a command runs only if all of it has come, with its newline.
 */
import { Control } from "../../../../kernel/abi/syscalls.ts";
import { encodeText } from "../../../../kernel/abi/text.ts";
import { Failure, isFailure } from "../../../lib/program/errors.ts";
import { decodeSavedText, detectEncoding } from "../../../lib/streams/saved_text.ts";
import * as sys from "../../../lib/sys.ts";
import { Exit, Status } from "../jumps.ts";
import { Source } from "../parse/source.ts";
import { inputLine } from "../state/io.ts";
import type { Shell } from "../state/shell.ts";

/** A source whose lines `next` reads. It gives "" at the end, and is told if a command has begun. */
export function sourceOnInput(shell: Shell, next: (isBegun: boolean) => string): Source {
  const source: Source = new Source("", () => {
    const isBegun = source.position > 0;
    const input = shell.descriptors.get(0);
    let line;
    try {
      line = next(isBegun);
    } catch (error) {
      if (!isFailure(error)) throw error;
      input.hasFailed = true;
      shell.complain(`cannot read commands: ${error.message}`);
      throw new Exit(Status.MISUSE);
    }
    const isCut = !line.endsWith("\n") && (isBegun || line.trim() !== "");
    if (!isCut || sys.control(input.fd, Control.GET_TERMINAL) < 0) return line || undefined;
    input.hasFailed ||= line !== "";
    throw new Failure("the input ended in the middle of a command, which was not run");
  });
  return source;
}

/** A script, however its editor saved it. It is read by lines, since its commands read there too. */
export function scriptOnInput(shell: Shell): Source {
  const readLine = () => inputLine(shell, shell.descriptors.get(0));
  let isFirst = true;
  return sourceOnInput(shell, () => {
    let line = readLine();
    if (isFirst) {
      isFirst = false;
      if (!line.includes("\0")) return decodeSavedText(encodeText(line));
      // No command could make sense of UTF-16, so the shell may as well take all of it.
      for (let more; (more = readLine());) line += more;
      const bytes = encodeText(line);
      if (detectEncoding(bytes) === "utf-8") throw new Failure("standard input is not text");
      return decodeSavedText(bytes);
    }
    return line.replace(/\0|\r(?=\n?$)/g, "");
  });
}
