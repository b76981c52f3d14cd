/** The programs that have no twin on the host, or whose output is this system's own. */
import assert from "node:assert/strict";
import { bootMachine, rawProgram } from "../../support/machine.ts";

Deno.test("every program is in help, explains itself, and stays within 80 columns", async () => {
  await using machine = await bootMachine();
  const rows = (await machine.output("help")).split("\n\n")[0].split("\n");
  const files = (await machine.output("ls /disk/bin")).trim().split("\n");
  assert.deepEqual(rows.map((row) => `${row.split(" ")[0]}.pso`).sort(), files.sort());
  for (const row of rows) {
    const [, name, summary] = /^(\S+) +(.+)/.exec(row);
    const { stdout, stderr } = await machine.run(`/disk/bin/${name}.pso --help`);
    assert.ok(stdout.startsWith(`Usage: ${name}`) && stdout.includes(summary), name + stderr);
    for (const line of [row, ...stdout.split("\n")]) assert.ok(line.length <= 80, line);
  }
});

Deno.test("help lists a user's programs without running them", async () => {
  await using machine = await bootMachine();
  const input = rawProgram('const usage = { summary: "Say \\"olá\\"" }; for (;;);');
  await machine.output("cd /disk/bin; cat > greet.pso; echo junk > junk.pso", { input });
  assert.match(await machine.output("help"), /^greet +Say "olá"$[^]*^junk$/m);
  assert.equal((await machine.run("help nothing")).stderr, "help: nothing: no such program\n");
});

Deno.test("ps, top, mount, df, uname, dmesg and date describe the machine", async () => {
  await using machine = await bootMachine();
  assert.match(
    await machine.output("ps aux"),
    /^ *PID +PPID STATE +COMMAND\n[^]*\[hdd\][^]* ps aux$/m,
  );
  assert.match(await machine.output("ps -l $$"), /^ *PID +PPID +GROUP +CALLS .*\n.* sh -c .*\n$/);
  assert.equal((await machine.run("ps 99999")).status, 1);
  const frames = await machine.output("cat /zero > /null & top -n 2 -d 0.1; kill $!");
  assert.equal(frames.match(/CALLS\/s/g).length, 2);
  assert.match(frames, /^ *\d+ \w+ +[1-9]\d* +\d+ +\d+ top /m);
  assert.match(frames, /^up \d+ s, \d processes, \d servers$/m);
  assert.match(await machine.output("mount"), /^hdd0 on \/disk type ext2 \(rw\)$/m);
  assert.equal(await machine.output("uname -sr"), await machine.output("cat /proc/version"));
  assert.equal(await machine.output("dmesg"), await machine.output("cat /proc/log"));
  assert.ok(Math.abs(await machine.output("date +%s") - Date.now() / 1000) < 60);
  assert.equal(await machine.output("cd /disk/bin; env pwd"), "/disk/bin\n");

  const used = async () => Number((await machine.output("df /mnt/fdd0/.")).split(/\s+/)[9]);
  const before = await used();
  await machine.output("head -c 100K /zero > /mnt/fdd0/filler");
  assert.equal(await used(), before + 100);
  assert.match(await machine.output("df -hT"), /^fdd0 +fat12 +1\.4M .* \/mnt\/fdd0$/m);
});

Deno.test("kill takes a pid, a signal or a name, and reports the rest", async () => {
  await using machine = await bootMachine();
  assert.equal(await machine.output("sleep 99 & env kill -INT $!; wait $!; echo $?"), "130\n");
  assert.equal(await machine.output("sleep 99 & kill -s 9 sleep; wait $!; echo $?"), "137\n");
  assert.equal(await machine.output("env kill -l 143 sigpipe"), "TERM\n13\n");
  assert.equal(await machine.output("kill hdd; echo on > /disk/x; sync; cat /disk/x"), "on\n");
  assert.match(await machine.output("cat /proc/servers"), /hdd +\w+ +1 /);
  const { status, stderr } = await machine.run("env kill nobody 4294967297");
  assert.equal(stderr, "kill: nobody: No such process\nkill: 4294967297: No such process\n");
  assert.equal(status, 1);
});

Deno.test("time reports on standard error and passes the status on", async () => {
  await using machine = await bootMachine();
  const { status, stdout, stderr } = await machine.run("env time sh -c 'sleep 0.05; exit 3'");
  assert.deepEqual([status, stdout], [3, ""]);
  assert.ok(Number(/^real (\d+\.\d{3})\n$/.exec(stderr)[1]) >= 0.04);
});

Deno.test("tail -f prints what is added, and starts again when the file is cut", async () => {
  await using machine = await bootMachine();
  const until = (word) => `until grep -q ${word} seen; do sleep 0.02; done`;
  const line = `cd /disk; : > seen; seq 11 > log; tail -fn1 log > seen & ${until(11)}
    echo more >> log; ${until("more")}; echo new > log; ${until("new")}; kill $!; cat seen`;
  assert.equal(await machine.output(line), "11\nmore\nnew\n");
});

Deno.test("on a console, ls makes columns, names are escaped, top draws and clear clears", async () => {
  await using machine = await bootMachine({ init: true });
  await machine.output(String.raw`mkdir /disk/t; cd /disk/t; touch a b "$(printf 'c\033[2J')"`);
  await machine.waitFor("$");
  await machine.type("clear; ls t; find t -name 'c*'\r");
  assert.match(await machine.waitFor("t/c"), /^a {2}b {2}c\\x1b\[2J\nt\/c\\x1b\[2J\n/);
  await machine.type("top; echo status $?\r");
  await machine.waitFor(/CALLS\/s[^]*\[con\]/);
  await machine.type("q");
  await machine.waitFor("status 0");
});
