/** awk's arrays. A subscript is a text, but one that spells a whole number is kept as that. */
import { Failure } from "../../../lib/program/errors.ts";
import { compare, Input, numberIn, parseDigits, toNumber, toText, type Value } from "./values.ts";

export type Key = string | number;

/** V8 keeps a slice of at least this length as a view, which would keep all the input alive. */
const SHORTEST_VIEW = 13;
const MAX_KEY = 1e15;

export class Table extends Map<Key, { value: Value }> {
  /** An element, which is made if it is not there. */
  cell(key: Key): { value: Value } {
    let cell = this.get(key);
    if (cell === undefined) {
      const isView = typeof key === "string" && key.length >= SHORTEST_VIEW;
      this.set(isView ? ` ${key}`.slice(1) : key, cell = { value: undefined });
    }
    return cell;
  }

  /** Makes these its only elements, numbered from `first`, and says how many they are. */
  fill(values: Value[], first = 1): number {
    this.clear();
    for (let i = 0; i < values.length; i++) this.set(first + i, { value: values[i] });
    return values.length;
  }

  /**
   * Its subscripts, in an order such as `@val_num_desc`. With none they come as they were made,
   * unless all are numbers, which rise.
   */
  subscripts(order = ""): Key[] {
    const keys = [...this.keys()];
    if (order === "" || order === "@unsorted") {
      return keys.every((key) => typeof key === "number") ? keys.sort((a, b) => a - b) : keys;
    }
    const [, part, way, direction] = /^@(ind|val)_(str|num|type)_(asc|desc)$/.exec(order) ?? [];
    if (part === undefined) throw new Failure(`unknown order '${order}'`);
    const convert = way === "str" ? toText : way === "num" ? toNumber : (value: Value) => value;
    const rank = (key: Key) => convert(part === "ind" ? `${key}` : this.get(key)!.value);
    const isText = (value: Value) => Number(numberIn(value) === undefined);
    keys.sort((a, b) => {
      const [x, y] = [rank(a), rank(b)];
      return isText(x) - isText(y) || compare(x, y) || compare(`${a}`, `${b}`);
    });
    return direction === "asc" ? keys : keys.reverse();
  }
}

/** The arrays that awk itself fills or reads. */
export const tables = { ARGV: new Table(), ENVIRON: new Table(), PROCINFO: new Table() };

export function toKey(value: Value): Key {
  if (typeof value === "number" && value >= 0 && value < MAX_KEY && value % 1 === 0) return value;
  const text = toText(value);
  const number = parseDigits(text);
  return number < 0 || text[0] === "0" && text.length > 1 ? text : number;
}

/** What `for (name in table)` goes through. Subscripts that look like numbers compare as such. */
export function subscriptsOf(table: Table): Value[] {
  return table.subscripts(toText(tables.PROCINFO.get("sorted_in")?.value))
    .map((key) => typeof key === "number" ? new Input(`${key}`) : key);
}
