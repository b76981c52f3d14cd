/** Values as `console.log` shows them: on one line, to a bounded depth and length. */

const MAX_DEPTH = 4;
const MAX_ITEMS = 100;

/** The line for `console.log`'s arguments. The first may hold `%s`, `%d`, `%o` and the like. */
export function formatLog(values: unknown[]): string {
  const [first, ...rest] = values;
  if (typeof first !== "string" || rest.length === 0) return values.map(show).join(" ");
  const filled = first.replace(/%([sdifoOc%])/g, (whole, letter: string) => {
    if (letter === "%") return letter;
    if (rest.length === 0) return whole;
    const value = rest.shift();
    if (letter === "c") return "";
    if (letter === "s") return show(value);
    if ("oO".includes(letter) || typeof value === "bigint") return inspect(value, []);
    return String(letter === "i" ? Math.trunc(Number(value)) : Number(value));
  });
  return [filled, ...rest].map(show).join(" ");
}

function show(value: unknown): string {
  return typeof value === "string" ? value : inspect(value, []);
}

function inspect(value: unknown, parents: unknown[]): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return `[Function: ${value.name || "anonymous"}]`;
  if (typeof value !== "object" || value === null) {
    return Object.is(value, -0) ? "-0" : String(value);
  }
  if (value instanceof Error) return (parents.length === 0 && value.stack) || String(value);
  if (value instanceof RegExp) return String(value);
  if (value instanceof Date) return value.toJSON() ?? "Invalid Date";
  if (parents.includes(value)) return "[Circular]";
  const kind: string = Object.getPrototypeOf(value)?.constructor?.name ?? "Object";
  if (parents.length > MAX_DEPTH) return `[${kind}]`;

  const inner = (item: unknown) => inspect(item, [...parents, value]);
  if (Array.isArray(value)) return listOf("[]", value, value.length, inner);
  if (ArrayBuffer.isView(value) && !(value instanceof DataView)) {
    const items = value as Uint8Array;
    return `${kind}(${items.length}) ${listOf("[]", items, items.length, inner)}`;
  }
  if (value instanceof Set) return `Set(${value.size}) ${listOf("{}", value, value.size, inner)}`;
  if (value instanceof Map) {
    const pairs = listOf("{}", value, value.size, (pair) => pair.map(inner).join(" => "));
    return `Map(${value.size}) ${pairs}`;
  }
  const entries = Object.entries(value);
  const fields = listOf("{}", entries, entries.length, ([key, item]) => {
    return `${/^[a-z_$][\w$]*$/i.test(key) ? key : JSON.stringify(key)}: ${inner(item)}`;
  });
  return kind === "Object" ? fields : `${kind} ${fields}`;
}

function listOf<T>(pair: string, items: Iterable<T>, count: number, text: (item: T) => string) {
  const shown = Iterator.from(items).take(MAX_ITEMS).map((item) => text(item)).toArray();
  if (count > MAX_ITEMS) shown.push(`... ${count - MAX_ITEMS} more`);
  return count === 0 ? pair : `${pair[0]} ${shown.join(", ")} ${pair[1]}`;
}
