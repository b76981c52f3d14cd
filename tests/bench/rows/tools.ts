/** The larger tools, on files of the default disk. */
import assert from "node:assert/strict";
import { seeded } from "../../support/random.ts";
import { run, timed } from "../commands.ts";

const SUM = "'{ s[$1] += $2 } END { for (k in s) { n++; t += s[k] }; print n, t }' table";

/** A million lines, each with one of a thousand names and a number. */
function writeTable(path) {
  const random = seeded(3);
  const line = () => `name${random.next(1000)} ${random.next(1000)}\n`;
  Deno.writeTextFileSync(path, Array.from({ length: 1_000_000 }, line).join(""));
}

const onHost = ({ folder }, line) => run("sh", "-c", `cd "$0"; ${line}`, folder);

export const TOOL_ROWS = [
  {
    name: "tool-awk",
    work: "`awk` sums a million lines by name",
    peer: "`mawk`",
    unit: "ms",
    target: 2,
    tools: ["mawk"],
    async prepare(shop) {
      writeTable(shop.path("table"));
      const machine = await shop.machine({ snapshot: true });
      await machine.output("cp /host/table .; sync");
      const { stdout } = await onHost(shop, `mawk ${SUM}`);
      return {
        ours: () => timed(async () => assert.equal(await machine.output(`awk ${SUM}`), stdout)),
        peer: async () => (await onHost(shop, `mawk ${SUM}`)).ms,
      };
    },
  },
  {
    name: "tool-tar",
    work: "`tar czf` of 5,000 files",
    peer: "GNU's",
    unit: "ms",
    target: 3,
    runs: 3,
    async prepare(shop) {
      await onHost(shop, `cp -r '${await shop.tree()}' tree`);
      const machine = await shop.machine({ snapshot: true });
      await machine.output("cp -r /host/tree .; sync");
      return {
        async ours() {
          const ms = await timed(() => machine.output("tar czf ours.tgz tree"));
          await machine.output("mv ours.tgz /host");
          await onHost(
            shop,
            "mkdir out; tar xzf ours.tgz -C out; diff -r tree out/tree && rm -r out",
          );
          return ms;
        },
        peer: async () => (await onHost(shop, "tar czf peer.tgz tree")).ms,
      };
    },
  },
];
