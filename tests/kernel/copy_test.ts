import assert from "node:assert/strict";
import { createImage } from "../../images/create_image.ts";
import { Errno } from "../../kernel/abi/errno.ts";
import { MAX_TRANSFER } from "../../kernel/abi/limits.ts";
import { inside, install } from "../support/inside.ts";
import { bootMachine } from "../support/machine.ts";
import { seeded } from "../support/random.ts";
import { scratch } from "../support/scratch.ts";

const BYTES = seeded(3).bytes(2 * MAX_TRANSFER + 12345);

async function bootWithFile(options) {
  const machine = await bootMachine(options);
  await machine.output("cat > /disk/big", { input: BYTES });
  return machine;
}

Deno.test("copy() sends the rest of a file to a file, a pipe or the host", async () => {
  await using machine = await bootWithFile();
  const program = await install(machine, ({ sys, Mode }, size) => {
    const fd = sys.open("/disk/big", Mode.READ);
    sys.seek(fd, 7);
    sys.exit(sys.copy(fd, 1) === size - 7 && sys.copy(fd, 1) === 0 ? 0 : 1);
  }, BYTES.length);
  for (const line of [program, `${program} | cat`, `${program} > out && cat out`]) {
    const { status, bytes } = await machine.run(line);
    assert.deepEqual([status, bytes], [0, BYTES.subarray(7)], line);
  }
});

Deno.test("copy() says which side failed, and why", async () => {
  using folder = scratch();
  const hdd1 = folder.path("small.img");
  await createImage(hdd1, { fs: "fat12", size: 2 ** 20, label: "" });
  await using machine = await bootWithFile({ hdd1 });
  const failures = await inside(machine, ({ sys, Mode, Signal }) => {
    const attempt = (from, to) => {
      const blame = {};
      sys.seek(from, 0);
      return [-sys.copy(from, to, blame), blame.fd === from ? "from" : blame.fd === to && "to"];
    };
    const file = sys.open("/disk/big", Mode.READ);
    const [broken, unread] = [[0, 0], [0, 0]];
    sys.pipe(broken);
    sys.pipe(unread);
    sys.close(broken[0]);
    const found = [
      attempt(99, 1),
      attempt(file, unread[0]),
      attempt(unread[0], 1),
      attempt(file, broken[1]),
      attempt(file, sys.open("/mnt/hdd1/full", Mode.WRITE | Mode.CREATE)),
    ];
    sys.catchSignals(Signal.INTERRUPT);
    sys.kill(sys.getpid(), Signal.INTERRUPT);
    found.push(attempt(file, unread[1]));
    sys.catchSignals();
    return found;
  });
  assert.deepEqual(failures, [
    [Errno.EBADF, "from"],
    [Errno.EBADF, "to"],
    [Errno.EINVAL, "from"],
    [Errno.EPIPE, "to"],
    [Errno.ENOSPC, "to"],
    [Errno.EINTR, "to"],
  ]);
});

Deno.test("a process that is blocked in copy() can be killed", async () => {
  await using machine = await bootWithFile();
  const program = await install(machine, ({ sys, Mode }) => {
    sys.write(1, new TextEncoder().encode(`${sys.getpid()}\n`));
    sys.copy(sys.open("/disk/big", Mode.READ), 1);
  });
  const line = `{ ${program}; echo $? > status; } |
    { read pid; head -c 1 > /null; kill $pid; until test -s status; do sleep 0.01; done; }`;
  assert.equal(await machine.output(`${line}; cat status`), "143\n");
});
