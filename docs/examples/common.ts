import { main, parseArguments, print, withInput } from "hornero/system";

main(() => {
  const { options, operands } = parseArguments({
    summary: "Show the commonest words of a file",
    operands: "[FILE]",
    count: [0, 1],
    options: { top: ["n=COUNT", "show COUNT words, and not 3"] },
  });

  const counts = new Map<string, number>();
  withInput(operands[0] ?? "-", (input) => {
    for (const line of input.lines()) {
      for (const word of line.toLowerCase().match(/\p{L}+/gu) ?? []) {
        counts.set(word, (counts.get(word) ?? 0) + 1);
      }
    }
  });

  const ranked = [...counts].sort(([, a], [, b]) => b - a);
  for (const [word, count] of ranked.slice(0, Number(options.top ?? 3))) print(`${count} ${word}`);
});
