/** The ways in which `split` cuts its input. */
import { lineEnd } from "../../lib/streams/lines.ts";
import type { Reader } from "../../lib/streams/reader.ts";

/** Some bytes, and the number of the piece that they belong to, from 0. */
export type Cuts = Generator<[piece: number, bytes: Uint8Array]>;

/** `endOf` gives the size of all pieces up to the end of one. */
export function* byBytes(chunks: Iterable<Uint8Array>, endOf: (piece: number) => number): Cuts {
  let [piece, done] = [0, 0];
  for (let chunk of chunks) {
    while (chunk.length > 0) {
      while (done >= endOf(piece)) piece++;
      const bytes = chunk.subarray(0, endOf(piece) - done);
      yield [piece, bytes];
      [chunk, done] = [chunk.subarray(bytes.length), done + bytes.length];
    }
  }
}

/** `pieceOf` is told of each line how many lines and bytes came before it. */
export function* byLines(
  chunks: Iterable<Uint8Array>,
  newline: number,
  pieceOf: (lines: number, bytes: number) => number,
): Cuts {
  let [piece, lines, done] = [pieceOf(0, 0), 0, 0];
  for (const chunk of chunks) {
    let start = 0;
    for (let at = 0; at < chunk.length;) {
      at = lineEnd(chunk, at, newline);
      const next = chunk[at - 1] === newline ? pieceOf(++lines, done + at) : piece;
      if (next === piece && at < chunk.length) continue;
      yield [piece, chunk.subarray(start, at)];
      [piece, start] = [next, at];
    }
    done += chunk.length;
  }
}

/** As many whole lines as fit in `size` bytes. Only a line that is longer than that is cut. */
export function* byFittingLines(input: Reader, newline: number, size: number): Cuts {
  let [piece, room] = [0, size];
  for (let block of input.blocks(newline)) {
    while (block.length > 0) {
      const fitting = block.subarray(0, room);
      const whole = block.length <= room ? block.length : fitting.lastIndexOf(newline) + 1;
      const taken = whole || (room === size ? size : 0);
      if (taken > 0) yield [piece, block.subarray(0, taken)];
      [block, room] = [block.subarray(taken), room - taken];
      if (block.length > 0) [piece, room] = [piece + 1, size];
    }
  }
}
