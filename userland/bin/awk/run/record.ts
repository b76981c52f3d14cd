/**
 * `$0` and its fields.
 *
 * A record is split only as far as the program looks, by the `FS` that held when it was read, and
 * is joined again only when somebody wants it whole.
 */
import { Failure } from "../../../lib/program/errors.ts";
import { splitText } from "./patterns.ts";
import { Input, parseNumber, special, toNumber, toText, type Value } from "./values.ts";

const [SPACE, TAB, NEWLINE] = [0x20, 0x09, 0x0a];
const MAX_FIELDS = 10_000_000;

class Record {
  #line = "";
  #separator: Value = " ";
  /** Only the first `#count` belong to this record. */
  #fields: string[] = [];
  #count = 0;
  /** Where splitting goes on, or -1 once it is done. */
  #rest = -1;
  /** What is to join the fields, if one has changed since `#line` was made. */
  #joiner: string | undefined;
  /** A field that the program has set keeps its type. */
  #assigned: Map<number, Value> | undefined;

  /** Makes a text the record. */
  load(line: string): void {
    this.#line = line;
    this.#separator = special.FS;
    this.#count = this.#rest = 0;
    this.#joiner = this.#assigned = undefined;
  }

  get NF(): number {
    this.#split(Infinity);
    return this.#count;
  }

  set NF(value: Value) {
    const count = checked(toNumber(value));
    if (count > MAX_FIELDS) throw new Failure(`a record can have only ${MAX_FIELDS} fields`);
    this.#split(Infinity);
    while (this.#count < count) this.#fields[this.#count++] = "";
    while (this.#count > count) {
      this.#assigned?.delete(this.#count);
      this.#count--;
    }
    this.#joiner = toText(special.OFS);
  }

  text(index: number): string {
    if ((index = checked(index)) === 0) {
      if (this.#joiner === undefined) return this.#line;
      this.#line = this.#fields.slice(0, this.#count).join(this.#joiner);
      this.#joiner = undefined;
      return this.#line;
    }
    if (index > this.#count) this.#split(index);
    return index > this.#count ? "" : this.#fields[index - 1]!;
  }

  number(index: number): number {
    return this.#assigned ? toNumber(this.value(index)) : parseNumber(this.text(index));
  }

  value(index: number): Value {
    return this.#assigned?.get(Math.trunc(index)) ?? new Input(this.text(index));
  }

  assign(index: number, value: Value): Value {
    if ((index = checked(index)) === 0) this.load(toText(value));
    else {
      this.NF = Math.max(this.NF, index);
      this.#fields[index - 1] = toText(value);
      (this.#assigned ??= new Map()).set(index, value);
    }
    return value;
  }

  #split(wanted: number): void {
    if (this.#rest < 0) return;
    const separator = toText(this.#separator);
    if (separator === " ") return this.#splitAtBlanks(wanted);
    const line = this.#line;
    // Where a blank line ends a record, a newline ends a field.
    this.#fields = special.RS !== undefined && toText(special.RS) !== "" || separator.length > 1
      ? splitText(line, separator)
      : line.split("\n").flatMap((part) => splitText(part, separator));
    this.#count = this.#fields.length;
    this.#rest = -1;
  }

  #splitAtBlanks(wanted: number): void {
    const line = this.#line;
    let at = this.#rest;
    while (this.#count < wanted) {
      while (at < line.length && isBlank(line.charCodeAt(at))) at++;
      if (at === line.length) {
        at = -1;
        break;
      }
      const start = at++;
      while (at < line.length && !isBlank(line.charCodeAt(at))) at++;
      this.#fields[this.#count++] = line.slice(start, at);
    }
    this.#rest = at;
  }
}

export const record = new Record();

function isBlank(unit: number): boolean {
  return unit <= SPACE && (unit === SPACE || unit === TAB || unit === NEWLINE);
}

function checked(index: number): number {
  if (!(index > -1)) throw new Failure(`there is no field ${index}`);
  return Math.trunc(index);
}
