/** What the programs say and leave behind when things go wrong, and their work between volumes. */
import assert from "node:assert/strict";
import { bootMachine } from "../../support/machine.ts";
import { scratch } from "../../support/scratch.ts";
import { run, testWith } from "../../support/tools.ts";

const lacks = (name, path, what) =>
  `${name}: ${path}: the copy lacks ${what}; this is said only once\n`;

/** A machine with a function that runs a line in `/disk/t`, where `f` stands for the floppy. */
async function workshop() {
  const machine = await bootMachine();
  await machine.output("mkdir /disk/t; ln -s /mnt/fdd0 /disk/t/f");
  return Object.assign(machine, {
    async check(line, status, stdout, stderr = "") {
      const { bytes: _, ...result } = await machine.run(`cd /disk/t; ${line}`);
      assert.deepEqual(result, { status, stdout, stderr });
    },
  });
}

Deno.test("mv carries a tree to another volume and back, with its times", async () => {
  await using machine = await workshop();
  await machine.check(
    "mkdir -p a/b; seq 9999 > a/b/n; ln a/b/n a/m; touch -d @1000000000 a/m",
    0,
    "",
  );
  await machine.check(
    "mv a f; ls; ls -A f; stat -c %Y f/a/b/n",
    0,
    "f\na\n1000000000\n",
    lacks("mv", "a/m", "its other names"),
  );
  await machine.check("mv f/a z; ls -A f; seq 9999 | cmp - z/b/n && cmp z/m z/b/n", 0, "");
  await machine.check("echo x > f/readme; mv f/readme f/README; ls f", 0, "README\n");
});

Deno.test("mv to a full volume keeps both the source and the file it would replace", async () => {
  await using machine = await workshop();
  const { status, stderr } = await machine.run(
    "cd /disk/t; head -c 2M /zero > big; echo old > f/big; mv big f",
  );
  assert.equal(status, 1);
  assert.match(stderr, /No space left on device\nmv: big: not moved\n$/);
  await machine.check("wc -c < big; cat f/big; ls -A f", 0, "2097152\nold\nbig\n");
});

Deno.test("mv keeps a tree that FAT cannot hold whole", async () => {
  await using machine = await workshop();
  for (
    const fill of ["echo 1 > d/x; echo 2 > d/X", "ln -s x d/y; : > d/x", ": > d/x; : > 'd/a:b'"]
  ) {
    const { status } = await machine.run(`cd /disk/t; rm -rf d; mkdir d; ${fill}; mv d f`);
    assert.equal(status, 1, fill);
    await machine.check("ls d | wc -l; ls -A f", 0, "2\n");
  }
});

Deno.test("a write that fails is reported once, and tee serves its other files", async () => {
  await using machine = await workshop();
  const full = "No space left on device\n";
  await machine.check("cat /zero /zero > f/x", 1, "", `cat: standard output: ${full}`);
  await machine.check("seq 3 > f/y", 1, "", `seq: standard output: ${full}`);
  await machine.check("seq 2 | tee f/y z; cat z", 0, "1\n2\n1\n2\n", `tee: f/y: ${full}`);
  await machine.check(
    "rm f/*; seq 150000 > f/n; sed -i p f/n 2>/null; echo $?; ls -A f",
    0,
    "4\nn\n",
  );
  await machine.check("seq 150000 | cmp - f/n", 0, "");
});

Deno.test("a program whose reader has gone ends quietly with 141", async () => {
  await using machine = await workshop();
  for (const program of ["yes", "cat /zero", "seq 1e9", "js -e 'for (;;) console.log(1)'"]) {
    await machine.check(`{ ${program}; echo $? > status; } | true; cat status`, 0, "141\n");
  }
});

Deno.test("a name in a listing or an error cannot steer the terminal", async () => {
  await using machine = await workshop();
  const name = String.raw`"$(printf 'a\033[2J\n\377')"`;
  const shown = String.raw`a\x1b[2J\x0a\xff`;
  await machine.check(`cat ${name}`, 1, "", `cat: ${shown}: No such file or directory\n`);
  await machine.check(`mkdir ${name}; ls -R a*; ls`, 0, `${shown}:\n${shown}\nf\n`);
});

Deno.test("a wrong call names its cause and points to --help", async () => {
  await using machine = await workshop();
  const usage = (name, cause) => `${name}: ${cause}\nTry '${name} --help' for more information.\n`;
  await machine.check("ls -lz", 2, "", usage("ls", "unknown option '-z'"));
  await machine.check("cp --no a b", 1, "", usage("cp", "ambiguous option '--no'"));
  await machine.check("head -n", 1, "", usage("head", "option '-n' needs a value"));
  await machine.check("wc --lines=3", 1, "", usage("wc", "option '--lines' takes no value"));
  await machine.check("rm -r /", 1, "", "rm: /: refusing to remove '/', '.' or '..'\n");
  await machine.check("sed 'b x' /null", 1, "", "sed: no label 'x'\n");
  await machine.check("grep x /zero", 2, "", "grep: /zero: more than 128 MiB to hold at once\n");
});

Deno.test("cp -rL stops at a link that leads back up", async () => {
  await using machine = await workshop();
  const error = "cp: d/up: leads back to a folder that holds it\n";
  await machine.check("mkdir d; ln -s . d/up; cp -rL d e", 1, "", error);
});

Deno.test("lists of checksums and patterns may be saved with a mark, CR LF or UTF-16", async () => {
  await using machine = await workshop();
  const sums = await machine.output("cd /disk/t; echo é > a; sha256sum a");
  const utf16 = (text) => new Uint8Array(Uint16Array.from(text, (c) => c.charCodeAt(0)).buffer);
  const windows = (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`;
  for (const save of [windows, (text) => utf16(windows(text))]) {
    assert.equal(
      await machine.output("cd /disk/t; sha256sum -c", { input: save(sums) }),
      "a: OK\n",
    );
    assert.equal(await machine.output("grep -xf - /disk/t/a", { input: save("é\n") }), "é\n");
    assert.equal(await machine.output("js", { input: save("console.log('é')\n") }), "é\n");
  }
});

Deno.test("mv between volumes never takes one tree's file for another's hard link", async () => {
  using folder = scratch();
  await using machine = await bootMachine({ share: folder.root });
  await machine.output("cd /disk; mkdir a b; echo 1 > a/x; echo 2 > b/x; ln a/x b/y; ln a/x b/z");
  assert.equal(
    await machine.output("cd /disk; mv a b /host; cd /host; cat a/x b/*"),
    "1\n2\n1\n1\n",
  );
});

testWith(["ln"], "ls -l lists a link whose target it may not read, and the rest", async () => {
  using folder = scratch();
  run("ln", ["-s", "..", folder.path("a")]);
  await using machine = await bootMachine({ share: folder.root });
  const { status, stdout, stderr } = await machine.run(": > /host/b; ls -l /host");
  assert.match(stdout, /^total .*\nl.* a\n-.* b\n$/);
  assert.deepEqual([status, stderr], [2, "ls: /host/a: Permission denied\n"]);
});
