/** Tables whose columns are as wide as their widest cell. */

/** A line for each row. `sides` has `<` or `>` for each column: the side that its cells keep to. */
export function alignColumns(rows: string[][], sides: string): string[] {
  const widths = [...sides].map((_, column) => {
    return rows.reduce((widest, row) => Math.max(widest, row[column]!.length), 0);
  });
  return rows.map((row) => {
    return row.map((cell, column) => {
      if (sides[column] === ">") return cell.padStart(widths[column]!);
      return column === row.length - 1 ? cell : cell.padEnd(widths[column]!);
    }).join(" ");
  });
}

/** A value in a field such as `%-8s` or `%04d`. */
export function padField(text: string, flags: string, width: number): string {
  if (flags.includes("-")) return text.padEnd(width);
  if (!flags.includes("0") || !/^-?[\d.a-f]+$/.test(text)) return text.padStart(width);
  return text.padStart(width, "0").replace(/^(0+)-/, "-$1");
}
