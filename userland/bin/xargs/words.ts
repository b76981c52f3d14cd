/** The words of `xargs`' input. Each comes with whether it ends a line that counts for `-L`. */
import { Failure } from "../../lib/program/errors.ts";
import { fromByteText, Lines } from "../../lib/streams/byte_text.ts";
import type { Reader } from "../../lib/streams/reader.ts";

/** A word, and whether it ends its line. */
export type Word = [text: string, endsLine: boolean];

/** Words that each end with one byte, and in which nothing is special. */
export function* delimitedWords(input: Reader, delimiter: string): Generator<Word> {
  const lines = new Lines(input, delimiter);
  for (let word; (word = lines.next()) !== undefined;) yield [fromByteText(word), true];
}

/**
 * Words parted by blanks, or else whole lines. Quotes and backslashes keep blanks in a word. A line
 * that ends with a blank goes on in the next.
 */
export function* quotedWords(input: Reader, wholeLines: boolean): Generator<Word> {
  for (let line; (line = input.readLine()) !== undefined;) {
    while (/(?<!\\)(?:\\\\)*\\$/.test(line)) {
      const next = input.readLine();
      line = next === undefined ? line.slice(0, -1) : `${line}\n${next}`;
    }
    const word = wholeLines ? /[^ \t].*/gs : /(?:"[^"]*"|'[^']*'|\\.|[^ \t])+/gs;
    for (const { 0: text, index } of line.matchAll(word)) {
      yield [unquoted(text), index + text.length === line.length];
    }
  }
}

function unquoted(word: string): string {
  return word.replace(/"([^"]*)"|'([^']*)'|\\(.)|["']/gs, (quote, double, single, escaped) => {
    const text = double ?? single ?? escaped;
    if (text === undefined) throw new Failure(`unmatched ${quote} in the input: try -0 or -d`);
    return text;
  });
}
