import assert from "node:assert/strict";
import { createImage } from "../../../mod.ts";
import { bootMachine, rawProgram } from "../../support/machine.ts";
import { scratch } from "../../support/scratch.ts";
import { dial } from "../../support/serial_client.ts";
import { savedForms } from "./saved_forms.ts";

const SCRIPT = `#!/bin/sh
# ñandú
x="a \\
b"
if true; then cat <<END
$x
END
fi
echo ñ $1
`;

Deno.test("a script gives the same result however its editor saved it", async () => {
  await using machine = await bootMachine();
  for (const [form, input] of Object.entries(savedForms(SCRIPT))) {
    const output = await machine.output("cat >s; ./s 1; sh s 2; . ./s", { input });
    assert.equal(output, "a b\nñ 1\na b\nñ 2\na b\nñ\n", form);
    assert.equal(await machine.output("sh", { input }), "a b\nñ\n", form);
  }
});

Deno.test("a script on standard input leaves the lines after a command for it to read", async () => {
  await using machine = await bootMachine();
  const input = "read x\nthe data\necho got $x\n";
  assert.equal(await machine.output("tee s | sh; sh <s", { input }), "got the data\n".repeat(2));
  assert.equal((await machine.run("sh missing")).status, 127);
});

Deno.test("sh says why a file cannot run", async () => {
  await using machine = await bootMachine();
  const good = rawProgram("");
  const cases = [
    [Uint8Array.of(...good, 1), 126, /damaged/],
    [good.with(3, 0), 126, /version 0/],
    ["\x7fELF\x02\x01\0\0", 126, /not a .pso or .wasm/],
    ["#!/usr/bin/perl\nprint 1", 127, /perl: no such interpreter/],
  ];
  for (const [input, status, reason] of cases) {
    const result = await machine.run("cat >x; ./x", { input });
    assert.equal(result.status, status);
    assert.match(result.stderr, reason);
  }
  assert.match((await machine.run("sh /disk/bin/ls.pso")).stderr, /not a text file/);
  assert.equal(await machine.output("echo '#!/usr/bin/env cat' >x; ./x"), "#!/usr/bin/env cat\n");
});

Deno.test("sh names the file and the line of a mistake, with control characters escaped", async () => {
  await using machine = await bootMachine();
  const input = "echo one\n\n'\x1b[2J'\necho two\nif\nfi\necho three\n";
  const { status, stdout, stderr } = await machine.run("cat >s; sh s", { input });
  assert.deepEqual([status, stdout], [2, "one\ntwo\n"]);
  assert.match(stderr, /^s: line 3: \\x1b\[2J: not found\ns: line 6: syntax error: .*"fi".*\n$/);
});

Deno.test("sh refuses what it lacks, and what is past its limits, in one line", async () => {
  await using machine = await bootMachine();
  const cases = {
    "fg": /no job control/,
    "set -o posix": /-o posix is not supported/,
    "echo ${x/a/b}": /replacement .* is not supported/,
    "echo ${x:1:2}": /substring .* is not supported/,
    "echo ${#x[@]}": /array .* is not supported/,
    "echo ${!x}": /indirection .* is not supported/,
    "echo $((++x))": /\+\+ is not supported/,
    "read -t 1 x": /-t is not supported/,
    "echo $((x++))": /\+\+ is not supported/,
    "echo $((2**3))": /\*\* is not supported/,
    "exec 200>lock": /descriptor 200 is not supported/,
    "echo a >&file": /takes a descriptor/,
    "f() { f; }; f": /nested (more than 1000|too) deep/,
    "x='eval $x'; eval $x": /nested (more than 1000|too) deep/,
    "read x </zero": /longer than 1 MiB/,
    "x=$(yes)": /more than 32 MiB/,
  };
  for (const [line, message] of Object.entries(cases)) {
    const { status, stdout, stderr } = await machine.run(line);
    assert.deepEqual([status, stdout, stderr.split("\n").length], [2, "", 2], line);
    assert.match(stderr, message);
  }
});

Deno.test("sh has pipefail and time, and kills a whole job by its $!", async () => {
  await using machine = await bootMachine();
  const endless = "set -o pipefail; while echo y; do :; done | head -n 1; echo $?";
  assert.equal(await machine.output(endless), "y\n141\n");
  const { status, stderr } = await machine.run("time true | false");
  assert.equal(status, 1);
  assert.match(stderr, /^real \d+\.\d{3}\n$/);
  const job =
    "{ sleep 100 | { >up; cat; } & until [ -e up ]; do :; done; kill $!; } | cat; echo end";
  assert.equal(await machine.output(job), "end\n");
});

Deno.test("sh leaks no descriptor, whatever way a command ends", async () => {
  await using machine = await bootMachine();
  const round = `x=$(echo a | cat); (exec 3</null; exit 1); cat <no >f; { break; } >f`;
  const script = `exec 2>/null; f() { return; } >f
    for i in $(seq 300); do for j in 1; do f; echo \${u?} | read x; ${round}; done; done
    echo still >f; cat f`;
  assert.equal(await machine.output(script), "still\n");
});

Deno.test("sh has what POSIX added in 2024, and what dash leaves out", async () => {
  await using machine = await bootMachine();
  const cases = [
    [
      String.raw`printf '[%s]' $'a\tb\'\x41\101\cA\e\0c' $'\xc3\xb1'x "$'a'"`,
      "[a\tb'AA\x01\x1b][ñx][$'a']",
    ],
    [String.raw`x=$'\xc3\xb1'; echo ${"${#x}"}`, "1\n"],
    ["case b in a) echo 1;& b) echo 2;& c) echo 3;; d) echo 4;& esac", "2\n3\n"],
    [String.raw`printf 'a b:c\0d' | { read -d : x y; read -rd '' z; echo $x,$y,$z; }`, "a,b,c\n"],
    [
      "trap 'echo x' INT; s=$(trap); trap - INT; trap -p INT; eval \"$s\"; trap",
      "trap -- - INT\ntrap -- 'echo x' INT\n",
    ],
    ["printf '%2$s %1$s\\n' a b c d", "b a\nd c\n"],
    [
      "echo $LINENO\n\nf() {\necho $((LINENO))\n}; f; cd -Pe /; echo $USER ~root",
      "1\n4\nroot /disk/home\n",
    ],
    [
      "sleep 9 & sleep 8 & jobs %-; kill '%sleep 9' %?8; wait %1; echo $?",
      "[1] Running  sleep 9\n143\n",
    ],
  ];
  for (const [line, expected] of cases) assert.equal(await machine.output(line), expected, line);
});

Deno.test("a shell whose output was lost, or whose commands cannot be read, never gives 0", async () => {
  using folder = scratch();
  await createImage(folder.path("floppy"), { fs: "fat12", size: 1440 * 1024 });
  await using machine = await bootMachine({ fdd0: folder.path("floppy") });
  assert.equal((await machine.run("sh -c 'printf %2000000s x; true' >/mnt/fdd0/f")).status, 1);
  await machine.output("sh -c 'echo x >>/mnt/fdd0/f || echo handled'");
  for (const line of ["sh </", "sh -i </", "sh -i </zero"]) {
    const { status, stderr } = await machine.run(line);
    assert.deepEqual([status, stderr.match(/cannot read commands/g).length], [2, 1], line);
  }
});

Deno.test("help and man know every built-in, and man runs no stranger", async () => {
  await using machine = await bootMachine();
  const builtins = `. : [ alias bg break cd command continue echo eval exec exit export false fc fg
    getopts hash history jobs kill local printf pwd read readonly return set shift source test times
    trap true type ulimit umask unalias unset wait`.split(/\s+/);
  const names = builtins.map((name) => `'${name}'`).join(" ");
  assert.equal((await machine.output(`type ${names}`)).match(/builtin$/gm).length, builtins.length);
  await machine.output(`help ${names}`);
  const usages = (await machine.output(`man ${names}`)).match(/(?<=^Usage: )\S+/gm);
  assert.deepEqual(usages, builtins);
  assert.equal(await machine.output("man 1 ls"), await machine.output("ls --help"));
  assert.match(await machine.output("man -k folder"), /^mkdir [^]*^cd /m);
  const stranger = await machine.run("echo 'echo ran' >/disk/bin/mine; man mine");
  assert.deepEqual([stranger.status, stranger.stdout], [16, ""]);
});

Deno.test("a command that a serial line cuts short is never run, and the status is not 0", async () => {
  const halves = [">half", ">half \\\n", "cat >half <<E\ntext\n", `>half ${"x".repeat(5000)}`];
  for (const [at, half] of halves.entries()) {
    await using machine = await bootMachine({ com1: "listen:0" });
    using client = await dial(machine.addresses.com1);
    await client.send(`>whole\n${half}`);
    await client.socket.closeWrite();
    const shell = at % 2 ? "sh -i" : "sh";
    const { stdout, stderr } = await machine.run(`${shell} </serial0; echo $? whol* hal*`);
    assert.equal(stdout, "2 whole hal*\n", half);
    assert.match(stderr, /was not run/);
  }
});
