/**
 * The globals that JavaScript programmers take for granted and a bare realm lacks: `console`,
 * `TextEncoder` and `TextDecoder`. Importing this module installs them.
 */
import { formatLog } from "./web/inspect.ts";
import { TextDecoder, TextEncoder } from "./web/text_coders.ts";
import { stderr, stdout, type Writer } from "./streams/writer.ts";

function logTo(stream: Writer): (...values: unknown[]) => void {
  return (...values) => stream.write(`${formatLog(values)}\n`);
}

const [log, error] = [logTo(stdout), logTo(stderr)];

Object.assign(globalThis, {
  console: { log, info: log, debug: log, error, warn: error },
  TextEncoder,
  TextDecoder,
});
