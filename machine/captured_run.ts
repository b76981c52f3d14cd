/** The library's `run`: a command line whose input is given, and whose output is kept up to a limit. */
import type { Reader, Writer } from "../hw/host/streams/streams.ts";
import { decodeText, encodeText } from "../kernel/abi/text.ts";
import { CommandLine, type Ending, type Streams } from "./command_line.ts";
import type { RunOptions, RunResult } from "./machine.ts";
import { OptionError } from "./options.ts";

const MIB = 1024 * 1024;
const DEFAULT_MAX_OUTPUT = 512 * MIB;
/** Room that is never written costs the host nothing, so a buffer grows seldom and by much. */
const GROWTH = 32;
/** V8 makes no longer string. */
const LONGEST_TEXT = 2 ** 29 - 24;
/** More output than this is made into text only if the caller asks for that. */
const DECODED_AT_ONCE = 16 * MIB;

/** Makes the line and its streams, has `run` run them, and gathers the result. */
export async function runCaptured(
  text: string,
  options: RunOptions,
  run: (line: CommandLine, streams: Streams) => Promise<Ending>,
): Promise<RunResult> {
  const { input = "", maxOutput = DEFAULT_MAX_OUTPUT, onOutput } = options;
  if (!(maxOutput >= 0)) throw new OptionError(`maxOutput is ${maxOutput}, and not 0 or more`);
  const limit = Math.floor(maxOutput);
  const line = new CommandLine(text, options);
  const output = new Capture(line, limit, onOutput && ((bytes) => onOutput(bytes, "stdout")));
  const errors = new Capture(line, limit, onOutput && ((bytes) => onOutput(bytes, "stderr")));
  const reader = readerOf(typeof input === "string" ? encodeText(input) : input);
  const ending = await run(line, [reader, output, errors]);
  const result = { ...ending, stdout: "", stderr: "", bytes: output.take() };
  setText(result, "stdout", result.bytes);
  setText(result, "stderr", errors.take());
  return result;
}

/** One stream's output. What background jobs write after `take` is counted, but not kept. */
class Capture implements Writer {
  #kept: Uint8Array | undefined = new Uint8Array(0);
  #count = 0;

  constructor(
    readonly line: CommandLine,
    readonly limit: number,
    readonly listener: ((bytes: Uint8Array) => unknown) | undefined,
  ) {}

  async write(bytes: Uint8Array): Promise<number> {
    const part = bytes.subarray(0, this.limit - this.#count);
    try {
      this.#keep(part);
      if (part.length < bytes.length) this.line.cut("maxOutput");
      if (part.length > 0) await this.listener?.(part.slice());
    } catch (error) {
      this.line.cut({ error });
    }
    return bytes.length;
  }

  take(): Uint8Array {
    const kept = this.#kept!;
    this.#kept = undefined;
    return kept.length === this.#count ? kept : kept.slice(0, this.#count);
  }

  #keep(part: Uint8Array): void {
    const [old, end] = [this.#kept, this.#count + part.length];
    if (old && old.length < end) {
      this.#kept = new Uint8Array(Math.min(end * GROWTH, end + DEFAULT_MAX_OUTPUT, this.limit));
      this.#kept.set(old.subarray(0, this.#count));
    }
    this.#kept?.set(part, this.#count);
    this.#count = end;
  }
}

function readerOf(bytes: Uint8Array): Reader {
  return {
    read(wanted) {
      const part = bytes.subarray(0, wanted);
      bytes = bytes.subarray(part.length);
      return Promise.resolve(part);
    },
  };
}

function setText(result: RunResult, stream: "stdout" | "stderr", bytes: Uint8Array): void {
  if (bytes.length <= DECODED_AT_ONCE) return void (result[stream] = textOf(bytes));
  let text: string | undefined;
  Object.defineProperty(result, stream, { get: () => text ??= textOf(bytes) });
}

/** Deno's decoder is far quicker than ours, but would lose the bytes that are not UTF-8. */
function textOf(bytes: Uint8Array): string {
  const start = bytes.subarray(0, LONGEST_TEXT);
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(start);
  } catch (error) {
    if (error instanceof TypeError) return decodeText(start);
    throw error;
  }
}
