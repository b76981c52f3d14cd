/** Work that is made of small calls: from C, and from the shell. Ours is on the default ext2 disk. */
import assert from "node:assert/strict";
import { seeded } from "../../support/random.ts";
import { C_TOOLS, compile } from "../../support/wasm.ts";
import { deno, here, microsecondsEach, run, timed } from "../commands.ts";

const CALLS = 100_000;
const [FOLDERS, FILES_EACH] = [20, 100];

function callRow(kind, work, target) {
  return {
    name: `call-${kind}`,
    work: `${work}, from C`,
    peer: "Linux",
    unit: "µs",
    target,
    tools: [...C_TOOLS, "cc"],
    async prepare(shop) {
      const source = here("programs", "calls.c");
      compile(source, shop.path("calls.wasm"));
      await run("cc", "-O2", source, "-o", shop.path("calls"));
      const machine = await shop.machine();
      const native = ["sh", "-c", `cd "$0" && ./calls ${kind} ${CALLS}`, shop.folder];
      const line = `cd /disk/home && /host/calls.wasm ${kind} ${CALLS}`;
      return {
        ours: async () => microsecondsEach(await machine.output(line), CALLS),
        peer: async () => microsecondsEach((await run(...native)).stdout, CALLS),
      };
    },
  };
}

/** 2,000 files of up to 40 lines. One line of each tenth file has the word "needle". */
function writeTree(path) {
  const random = seeded(2);
  const line = () => Array.from({ length: 8 }, () => random.next(1e6).toString(36)).join(" ");
  for (let folder = 0; folder < FOLDERS; folder++) {
    Deno.mkdirSync(`${path}/dir${folder}`, { recursive: true });
    for (let file = 0; file < FILES_EACH; file++) {
      const lines = Array.from({ length: 1 + random.next(40) }, line);
      if (file % 10 === 0) lines.push("a needle");
      Deno.writeTextFileSync(`${path}/dir${folder}/file${file}.txt`, `${lines.join("\n")}\n`);
    }
  }
}

const turns = (count, body) => `i=0; while [ $i -lt ${count} ]; do ${body}i=$((i+1)); done`;

/** Each has its name, its work, its peer and target, a line, and how many lines that prints. */
const LINES = [
  ["grep", "`grep -r` over 2,000 small files", "GNU's", 5, "grep -r needle tree", 200],
  [
    "copy",
    "`cp -r` and `rm -r` of them",
    "GNU's",
    2,
    "cp -r tree copy && ls copy/dir7 && rm -r copy",
    100,
  ],
  ["count", "100,000 turns of `i=$((i+1))`", "dash", 2.5, `${turns(100_000, "")}; echo $i`, 1],
  [
    "pipes",
    "100 times `echo $i | cat > o`",
    "dash",
    2,
    `${turns(100, "echo $i | cat > o; ")}; cat o`,
    1,
  ],
];

function lineRows([name, work, peer, target, line, printed]) {
  const check = (output) => assert.equal(output.trimEnd().split("\n").length, printed, output);
  const row = (suffix, peer, target, measure) => ({
    name: `shell-${name}${suffix}`,
    work,
    peer,
    unit: "ms",
    target,
    tools: ["dash"],
    runs: suffix ? 3 : 5,
    async prepare(shop) {
      writeTree(shop.path("tree"));
      const machine = await shop.machine();
      await machine.output("rm -rf /home/tree; cp -r /host/tree /home; sync");
      return {
        ours: () => timed(async () => check(await machine.output(`cd /disk/home; ${line}`))),
        peer: () => measure(shop),
      };
    },
  });
  return [
    row("", peer, target, async ({ folder }) => {
      const { ms, stdout } = await run("dash", "-c", `cd "$0"; ${line}`, folder);
      check(stdout);
      return ms;
    }),
    row("-js", "npm `just-bash`", 1, async (shop) => {
      const flags = ["-A", "--no-config", "--no-lock", "--node-modules-dir=none"];
      const { stdout } = await deno(
        ...flags,
        here("peers", "just_bash.ts"),
        shop.path("tree"),
        line,
      );
      check(stdout.slice(stdout.indexOf("\n") + 1));
      return parseFloat(stdout);
    }),
  ];
}

const UNALIGNED_ROW = {
  name: "shell-yes",
  work: "`yes | head -c 256M > f`",
  peer: "`head -c 256M /zero > f`",
  unit: "ms",
  target: 1.5,
  runs: 3,
  async prepare(shop) {
    const machine = await shop.machine();
    const side = (line) => async () => {
      const ms = await timed(() => machine.output(line));
      assert.equal(await machine.output("stat -c %s f; rm f; sync"), `${2 ** 28}\n`);
      return ms;
    };
    return { ours: side("yes | head -c 256M > f"), peer: side("head -c 256M /zero > f") };
  },
};

export const EVERYDAY_ROWS = [
  callRow("stat", "`stat`", 8),
  callRow("open", "`open`, `read` and `close` of a small file", 8),
  callRow("write", "`write` of 100 bytes", 5),
  ...LINES.flatMap(lineRows),
  UNALIGNED_ROW,
];
