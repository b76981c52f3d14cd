/** Turns a source map into the far smaller table of lines that `kernel/abi/pso.ts` describes. */
import { eachMapping, TraceMap } from "@jridgewell/trace-mapping";
import { LINE_TABLE_MARK, type LineTable } from "../../kernel/abi/pso.ts";

/** The comment that ends `script`. `nameOf` gives a source's name, or "" to leave it out. */
export function lineTableFor(
  script: string,
  map: string,
  nameOf: (source: string) => string,
): string {
  const lineStarts = [0, ...Array.from(script.matchAll(/\n/g), ({ index }) => index + 1)];
  const sources = new TraceMap(map);
  const names = new Map(sources.resolvedSources.map((source) => [source, nameOf(source)]));
  const table: LineTable = [];
  let last = { name: "", offset: 0, line: 0 };
  eachMapping(sources, ({ source, originalLine, generatedLine, generatedColumn }) => {
    const name = names.get(source!) ?? "";
    const line = name ? originalLine! : 0;
    if (name === last.name && line === last.line) return;
    const offset = lineStarts[generatedLine - 1]! + generatedColumn;
    if (name !== last.name) table.push([name]);
    table.at(-1)!.push(offset - last.offset, line - last.line);
    last = { name, offset, line };
  });
  return `${LINE_TABLE_MARK}${JSON.stringify(table).replace(/[\u2028\u2029]/g, " ")}\n`;
}
