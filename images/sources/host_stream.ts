/** The host's pipes and devices, and the paths that stand for this process's own descriptors. */
import { ifPresent } from "../../host/errors.ts";
import { stdin } from "../../host/standard_streams.ts";
import { type Job, lastChance, waitFor } from "../job.ts";
import { CHUNK_SIZE, type Sink } from "./item.ts";

/** The path of standard input, on every host. */
export const STANDARD_INPUT = "/dev/stdin";

const INPUT_NAMES = /^\/(dev\/stdin|(dev|proc\/self)\/fd\/0)$/;
const DESCRIPTORS = /^\/(dev|proc\/(self|\d+))\/fd\/\d+$/;

/** Whether a path that the user gave stands for bytes to be read, rather than for a file. */
export function isStream(path: string): boolean {
  if (INPUT_NAMES.test(path) || DESCRIPTORS.test(path)) return true;
  const info = ifPresent(() => Deno.lstatSync(path));
  return Boolean(info?.isFifo || info?.isCharDevice || info?.isBlockDevice);
}

/** Sends all of a stream to a sink, and gives its size. */
export function* pourStream(path: string, sink: Sink): Job<number> {
  // Opening a named pipe waits for its other end.
  using file = INPUT_NAMES.test(path)
    ? undefined
    : yield* waitFor(() => Deno.open(path), () => Deno.openSync(path));
  const input = file ?? stdin;
  const buffer = new Uint8Array(CHUNK_SIZE);
  // Whole chunks make the result the same however the bytes trickle in.
  for (let position = 0, filled = 0;;) {
    const rest = buffer.subarray(filled);
    const count = yield* waitFor(() => input.read(rest), () => input.readSync(rest));
    sink.advance?.(count ?? 0);
    filled += count ?? 0;
    if (count !== null && filled < buffer.length) continue;
    sink.write(position, buffer.subarray(0, filled));
    [position, filled] = [position + filled, 0];
    if (count !== null) continue;
    // Ctrl+C ends the writer too, and that end is not the end of the file.
    yield* lastChance();
    return position;
  }
}
