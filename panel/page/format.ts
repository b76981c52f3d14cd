/** Numbers as the page writes them. */

const SIZES = ["bytes", "KiB", "MiB", "GiB", "TiB"];

export function hex(value: number, digits = 2): string {
  return value.toString(16).padStart(digits, "0");
}

export function size(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), SIZES.length - 1);
  const scaled = bytes / 1024 ** power;
  return `${Number(scaled.toFixed(scaled < 100 ? 1 : 0))} ${SIZES[power]}`;
}

export function time(ms: number): string {
  if (ms < 1) return `${Math.round(ms * 1000)} µs`;
  return ms < 1000 ? `${ms.toFixed(1)} ms` : `${(ms / 1000).toFixed(1)} s`;
}

export function span({ start, count }: { start: number; count: number }): string {
  return count === 1 ? `${start}` : `${start}–${start + count - 1}`;
}

export function many(count: number, thing: string): string {
  return `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;
}
