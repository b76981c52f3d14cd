/** What a machine writes on the host never lands on an image, and is never lost in silence. */
import assert from "node:assert/strict";
import { Medium } from "../../hw/host/disk/medium.ts";
import { Trouble } from "../../hw/drive_bay.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { bootMachine, HORNERO, hornero } from "../support/machine.ts";
import { scratch } from "../support/scratch.ts";
import { HOME, systemDisk } from "../support/system_disk.ts";
import { attempt, run, testWith } from "../support/tools.ts";

/** Runs a host script in which `"$@"` is `hornero exec`. */
function withExec(script, cwd) {
  const args = ["-c", script, "sh", Deno.execPath(), ...HORNERO, "exec"];
  return attempt("sh", args, { cwd, env: { HORNERO_HOME: HOME, NO_COLOR: "1" } });
}

Deno.test("no output lands on an image, however it is named", async () => {
  using folder = scratch();
  const [ours, theirs] = [folder.path("ours.img"), folder.path("theirs.img")];
  for (const path of [ours, theirs]) await systemDisk(path, { size: 2 ** 23 });
  run("sh", ["-ec", "ln -s ours.img soft; ln ours.img hard; ln -s . here"], { cwd: folder.root });
  const before = Deno.readFileSync(ours);
  await using _other = await bootMachine({ hdd0: theirs, snapshot: true });
  const theirsBefore = Deno.readFileSync(theirs);

  for (const name of ["soft", "hard", "here/ours.img", "theirs.img"]) {
    for (const output of [{ trace: folder.path(name) }, { com2: `file:${folder.path(name)}` }]) {
      await assert.rejects(bootMachine({ hdd1: ours, ...output }), { errno: Errno.EBUSY });
    }
  }
  const twice = { trace: folder.path("t"), com1: `file:${folder.path("here/t")}` };
  await assert.rejects(bootMachine(twice), { errno: Errno.EBUSY });
  for (const redirection of [">> hard", "2<> soft"]) {
    const script = `"$@" --snapshot --hdd1 ours.img 'echo a; echo b >&2' ${redirection}`;
    assert.equal(withExec(script, folder.root).code, 125);
  }

  await using machine = await bootMachine({ hdd1: ours, share: folder.root });
  await machine.output("echo x > /host/x; cmp /host/ours.img /host/hard");
  for (const line of ["echo >", "echo >>", "truncate -s 0", "rm", "mv x", "cp x"]) {
    for (const name of ["hard", "theirs.img"]) {
      assert.match((await machine.run(`${line} ${name}`, { cwd: "/host" })).stderr, /busy/, line);
    }
  }
  assert.deepEqual([ours, theirs].map((path) => Deno.readFileSync(path)), [before, theirsBefore]);
});

Deno.test("a cable and a trace can be the standard streams", async () => {
  const streams = ["--com1", "file:/dev/stdout", "--trace", "/dev/fd/2"];
  const { code, stdout, stderr } = await hornero([
    "exec",
    "--snapshot",
    ...streams,
    "echo hola > /serial0",
  ]);
  assert.deepEqual([code, stdout], [0, "hola\n"]);
  assert.ok(JSON.parse(stderr.replace(/^hornero: .*/m, "")).traceEvents.length > 0);
});

Deno.test("another device is refused with a command that opens it", async () => {
  const words = "exec --snapshot --com1 file:/dev/full true";
  const { code, stderr } = await hornero(words.split(" "));
  assert.equal(code, 125);
  run("sh", ["-c", `${/start Hornero as (.*)/.exec(stderr)[1]} ${words}`]);
});

Deno.test("a cable or a trace that loses output gives 74", () => {
  for (const option of ["--com1 file:/dev/stdout", "--com1 listen:0 --trace /dev/stdout"]) {
    const { code, stderr } = withExec(`"$@" --snapshot ${option} 'echo a > /serial0' > /dev/full`);
    assert.equal(code, 74);
    assert.match(stderr, /(output is lost|trace is cut short): .*No space left/);
  }
});

Deno.test("a failed flush is not forgotten, whoever asks next", () => {
  const results = [-Errno.EIO];
  const medium = new Medium({ sync: () => results.pop() ?? 0 }, [], false);
  const flush = () => medium.perform({ operation: "flush" }).trouble;
  assert.deepEqual([flush(), flush()], [Trouble.HOST_FAILED, Trouble.HOST_FAILED]);
  assert.equal(medium.finish(), -Errno.EIO);
});

testWith(["strace"], "sync and mv flush the closed files and the folders of /host", () => {
  using folder = scratch();
  Deno.mkdirSync(folder.path("s/old/in"), { recursive: true });
  Deno.writeTextFileSync(folder.path("s/old/in/gone"), "");
  const flushed = (line, options = "") => {
    const trace = `strace -fy --seccomp-bpf -o log -e trace=fsync ${options}`;
    const { code } = withExec(`${trace} "$@" --snapshot --share s '${line}'`, folder.root);
    const log = Deno.readTextFileSync(folder.path("log"));
    return [code, ...new Set(log.match(/(?<=\/)s(\/[\w/]+)?(?=>)/g)?.sort())];
  };
  assert.deepEqual(
    flushed("cd /host; mkdir d; echo a > d/a; mv d/a d/b; mv d e; rm old/in/gone; sync"),
    [0, "s", "s/e", "s/e/b", "s/old/in"],
  );
  const failing = "-e inject=fsync:error=EIO:when=1";
  const [code] = flushed(
    "echo a > a; sync; mv a /host; test -e a && ! sync && > /host/kept",
    failing,
  );
  assert.deepEqual([code, Deno.statSync(folder.path("s/kept")).isFile], [74, true]);
});

Deno.test("a snapshot spills to a file that has no name", () => {
  using folder = scratch();
  Deno.mkdirSync(folder.path("tmp"));
  const line = `seq 100000 > a; for n in $(seq 80); do cat a; done > b; dd if=a of=b bs=1000 \\
    seek=45000 conv=notrunc 2> /dev/null; sync; tail -c 9000000 b | sha256sum`;
  // The machine's last command waits until the host has looked.
  const script = `mkfifo in out; TMPDIR=$PWD/tmp "$@" --snapshot '${line}; cat' < in > out &
    exec 3> in; head -n 1 out; ls -l /proc/$!/fd | grep -c "$PWD/tmp/.*deleted"; kill -9 $!; ls -A tmp`;
  const { stdout } = withExec(script, folder.root);
  assert.equal(stdout, `${run("sh", ["-c", line.replace("sync;", "")], { cwd: folder.root })}1\n`);
});
