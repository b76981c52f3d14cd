/** The programs against their GNU twins. Each file of `lines/` has one command line a line. */
import { compareWithHost, linesOf } from "../../support/compare.ts";
import { testWith } from "../../support/tools.ts";

/** What each line finds in its folder. */
const setup = String.raw`
printf 'pear\napple\nBanana\napple\n\ncherry pie\n  fig\n' > fruit
printf 'one\ntwo\nthree' > open
printf 'bob:30:b x\nann:4:a y\ncy:100:c\nann:30:d\nplain\n' > table
printf 'a\0b\377\376\r\n\t\033[0m\177\nna\303\257ve\n' > binary
: > empty
mkdir -p d/sub d/void
echo x > d/x.txt; echo hello > d/sub/y.txt; echo secret > d/.hidden
ln -s d/x.txt link; ln -s d folder; ln -s nowhere dangling
touch -d '2001-02-03 04:05:06' fruit open table; touch -d 2002-01-01 empty binary`;

for (const group of ["commands", "files", "filters", "patterns", "words"]) {
  testWith(["dash", "hexdump", "rev"], `the programs agree with GNU's on ${group}`, () => {
    return compareWithHost(linesOf(new URL(`lines/${group}.txt`, import.meta.url)), { setup });
  });
}
