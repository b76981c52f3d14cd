import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Errno } from "../../kernel/abi/errno.ts";
import { openImage } from "../../mod.ts";
import { inside } from "../support/inside.ts";
import { bootMachine } from "../support/machine.ts";
import { scratch } from "../support/scratch.ts";
import { systemDisk } from "../support/system_disk.ts";

Deno.test("Unix's folders lead to the root volume, and /bin/sh is a file that is only read", async () => {
  await using machine = await bootMachine();
  const line = `echo a > /tmp/f; mv /tmp/f /home/g; cat /disk/home/g /./usr/../home/g
    cmp /bin/sh /usr/bin/sh.pso && cmp /etc/motd /disk/etc/motd && realpath /usr/bin/env /tmp/..
    rm /bin/cat 2> /null || test -f /disk/bin/cat.pso`;
  assert.equal(await machine.output(line), "a\na\n/disk/bin/env.pso\n/disk\n");
});

Deno.test("/dev/stdin, /dev/stdout, /dev/stderr and /dev/fd/N are the opener's descriptors", async () => {
  await using machine = await bootMachine();
  const line = `echo a | cat /dev/stdin; echo b > f; cat /dev/fd/7 7< f; cp f /dev/stdout
    echo c | tee /dev/stderr > /null; stat -L -c %s /dev/stdin < f`;
  const { stdout, stderr } = await machine.run(line);
  assert.deepEqual([stdout, stderr], ["a\nb\nb\n2\n", "c\n"]);
  const refusals = await inside(
    machine,
    ({ sys, Mode }) =>
      [["/dev/fd/9", Mode.READ], ["/dev/stdin", Mode.WRITE], ["/dev/tty", Mode.READ]]
        .map(([path, mode]) => -sys.open(path, mode)),
  );
  assert.deepEqual(refusals, [Errno.ENOENT, Errno.EACCES, Errno.ENXIO]);
});

Deno.test("/dev/tty is the terminal, wherever the standard streams lead", async () => {
  await using machine = await bootMachine({ init: true });
  await machine.waitFor("$");
  await machine.type("head -n 1 /dev/tty < /null | tr a-z A-Z | tee /dev/tty > /null\rtyped\r");
  await machine.waitFor(/^TYPED$/m);
});

Deno.test("umask takes bits from new files and folders, and children inherit it", async () => {
  await using machine = await bootMachine();
  await inside(machine, ({ sys }) => {
    sys.umask(0o027);
    sys.wait(sys.run("/bin/sh", { args: ["sh", "-c", "touch f; mkdir d"] }));
  });
  assert.equal(await machine.output("touch g; stat -c %a f d g"), "640\n750\n644\n");
});

for (const type of ["ext2", "fat16"]) {
  Deno.test(`/tmp is emptied at boot, but for what a ${type} disk came with`, async () => {
    using folder = scratch();
    const hdd0 = await systemDisk(folder.path("disk.img"), { type });
    {
      using image = await openImage(hdd0);
      image.writeFile("/tmp/thesis", "years of work");
    }
    const session = async (line) => {
      await using machine = await bootMachine({ hdd0 });
      return await machine.output(line);
    };
    const untouched = Deno.readFileSync(hdd0);
    assert.equal(await session("ls /tmp"), "thesis\n");
    assert.ok(Buffer.from(untouched).equals(Deno.readFileSync(hdd0)));
    const restart = "sync; kill fs-hdd0";
    const line = `mkdir -p /tmp/a/b; echo x | tee /tmp/a/b/c > /tmp/d; ${restart}; ls /tmp`;
    assert.equal(await session(line), "a\nd\nthesis\n");
    assert.equal(await session("ls /tmp; cat /tmp/thesis"), "thesis\nyears of work");
  });
}
