/** The order of version numbers and of names that hold them, as `sort -V` and `ls -v` have it. */

const SUFFIXES = /(?<=[^])(?:\.[A-Za-z~][A-Za-z\d~]*)*$/;
const BYTE_VALUES = 256;

/** Compares runs of digits by value. Dot files come first, and suffixes such as `.tar.gz` count last. */
export function compareVersions(a: string, b: string): number {
  const rank = (name: string) => /^\.{0,2}$/.test(name) ? name.length : name[0] === "." ? 3 : 4;
  return rank(a) - rank(b) || compareRuns(a.replace(SUFFIXES, ""), b.replace(SUFFIXES, "")) ||
    compareRuns(a, b);
}

function compareRuns(a: string, b: string): number {
  const [first, second] = [a.split(/(\d+)/), b.split(/(\d+)/)];
  for (let run = 0; run < Math.max(first.length, second.length); run++) {
    const [x = "", y = ""] = [first[run], second[run]];
    if (run % 2 === 1 && BigInt(x) !== BigInt(y)) return BigInt(x) < BigInt(y) ? -1 : 1;
    for (let at = 0; run % 2 === 0 && at < Math.max(x.length, y.length); at++) {
      if (x[at] !== y[at]) return weight(x[at]) - weight(y[at]);
    }
  }
  return 0;
}

/** `~` comes even before the end, and letters before all else. */
function weight(unit: string | undefined): number {
  if (unit === undefined || unit === "~") return unit ? -1 : 0;
  return unit.charCodeAt(0) + (/[A-Za-z]/.test(unit) ? 0 : BYTE_VALUES);
}
