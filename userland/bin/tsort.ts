/** `tsort`. A loop is reported and broken, so that every word is still printed. */
import { Failure } from "../lib/program/errors.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main, warn } from "../lib/program/program.ts";
import { byteText, fromByteText, writeByteText } from "../lib/streams/byte_text.ts";
import { withInput } from "../lib/streams/reader.ts";
import { stdout } from "../lib/streams/writer.ts";

interface Item {
  word: string;
  later: Item[];
  /** How many words that must come before it are yet to be printed. */
  waits: number;
}

main(() => {
  const { operands: [path = "-"] } = parseArguments({
    summary: "Order words so that the first of each pair comes before the second",
    operands: "[FILE]",
    count: [0, 1],
  });
  const words = byteText(withInput(path, (input) => input.readAll())).match(/[^ \t\n]+/g) ?? [];
  if (words.length % 2 !== 0) throw new Failure(`${path}: has an odd number of words`);
  const items = new Map<string, Item>(
    words.toSorted().map((word) => [word, { word, later: [], waits: 0 }]),
  );
  for (let at = 0; at < words.length; at += 2) {
    const [first, second] = [items.get(words[at]!)!, items.get(words[at + 1]!)!];
    if (first === second) continue;
    first.later.push(second);
    second.waits++;
  }
  let status = 0;
  for (;;) {
    const ready = [...items.values()].filter(({ waits }) => waits === 0);
    for (const { word, later } of ready) {
      writeByteText(stdout, `${word}\n`);
      items.delete(word);
      for (const item of later.toReversed()) if (--item.waits === 0) ready.push(item);
    }
    if (items.size === 0) return status;
    warn(`${path}: has a loop: ${fromByteText(breakLoop([...items.values()]))}`);
    status = 1;
  }
});

/** Each item that is left waits for another, so going back from any must come round. */
function breakLoop(items: Item[]): string {
  const earlier = new Map(items.flatMap((item) => item.later.map((later) => [later, item])));
  const passed = new Set<Item>();
  let item = items[0]!;
  for (; !passed.has(item); item = earlier.get(item)!) passed.add(item);
  const { later } = earlier.get(item)!;
  later.splice(later.indexOf(item), 1);
  item.waits--;
  const way = [...passed];
  return way.slice(way.indexOf(item)).map(({ word }) => word).reverse().join(" ");
}
