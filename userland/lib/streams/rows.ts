/** Cutting a stream into rows of one size, for the programs that dump bytes. */

/** Only the last row may be short. Each is good until the next is asked for. */
export function* rowsOf(chunks: Iterable<Uint8Array>, size: number): Generator<Uint8Array> {
  const row = new Uint8Array(size);
  let filled = 0;
  for (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at++) {
      row[filled++] = chunk[at]!;
      if (filled < size) continue;
      yield row;
      filled = 0;
    }
  }
  if (filled > 0) yield row.subarray(0, filled);
}

/** A row's bytes as text, with a dot for each that is not printable ASCII. */
export function dotted(row: Uint8Array): string {
  let text = "";
  for (const byte of row) text += byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : ".";
  return text;
}
