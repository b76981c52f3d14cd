/** The larger tools against GNU's, and awk against mawk too. `lines/` has one command line a line. */
import { compareWithHost, linesOf } from "../../support/compare.ts";
import { testWith } from "../../support/tools.ts";

/** What each line finds in its folder. */
const setup = String.raw`
printf 'pear\napple\nBanana\napple\n\ncherry pie\n  fig\n' > fruit
printf 'one\ntwo\nthree' > open
printf 'bob:30:b x\nann:4:a y\ncy:100:c\nann:30:d\nplain\n' > table
printf 'a\0b\377\376\r\n\t\033[0m\177\nna\303\257ve\n' > binary
printf 'a 1 x\nb 2\nb 3\nd 4\n' > left; printf 'a p\nb q\nb r\nc s\ne\n' > right
seq 20 > old; seq 20 | sed 's/^2$/two/; /^11$/d; s/^19$/19\n\tmore/' > new
: > empty
mkdir -p d/sub one/sub two/sub two/fresh
echo x > d/x.txt; echo hello > d/sub/y.txt; echo secret > d/.hidden
cp old one/sub/a.c; cp new two/sub/a.c; cp open one/gone; cp left two/fresh/b; cp right one; cp right two
ln -s d/x.txt link; ln -s d folder
find . -type f -exec touch -d '2001-02-03 04:05:06' {} +`;

const asAwk = (judge) => `if [ -e /usr/bin/${judge} ]; then awk() { ${judge} "$@"; }; fi`;

for (
  const [group, judges, start = ":"] of [
    ["awk", ["mawk"], asAwk("mawk")],
    ["gawk", ["gawk"], asAwk("gawk")],
    ["bytes", ["xxd", "gzip"]],
    ["diff", ["diff", "patch"]],
    ["tar", ["tar"], "same='--sort=name --owner=0 --group=0 --mtime=@1000000000'"],
  ]
) {
  testWith(["dash", ...judges], `the lines of ${group}.txt agree with ${judges.join(", ")}`, () => {
    const lines = linesOf(new URL(`lines/${group}.txt`, import.meta.url));
    return compareWithHost(lines.map((line) => `${start}\n${line}`), { setup });
  });
}
