import assert from "node:assert/strict";
import { Errno } from "../../kernel/abi/errno.ts";
import { MAX_DESCRIPTORS } from "../../kernel/abi/limits.ts";
import { close, deviceDescriptor } from "../../kernel/trap/descriptors.ts";
import { inside } from "../support/inside.ts";
import { bootMachine } from "../support/machine.ts";

const { EBADF, EINVAL, ESPIPE, EMFILE, EISDIR, ENOENT, ENOTDIR, EEXIST, EROFS, EBUSY } = Errno;

Deno.test("deviceDescriptor() gives the lowest descriptor, and the last close flushes once [R2]", () => {
  let flushes = 0;
  const device = { references: 0, flush: () => (flushes++, 0) };
  const table = [];
  assert.deepEqual([0, 1, 2].map(() => deviceDescriptor(table, device)), [0, 1, 2]);
  assert.equal(device.references, 3);
  close(table, 0);
  close(table, 2);
  assert.deepEqual([device.references, flushes], [1, 0]);
  assert.equal(deviceDescriptor(table, device), 0);
  assert.deepEqual([close(table, 0), close(table, 1), close(table, 1)], [0, 0, -EBADF]);
  assert.deepEqual([device.references, flushes], [0, 1]);
});

Deno.test("read, write, seek and close reach the device, or fail with a number [R1]", async () => {
  await using machine = await bootMachine();
  const results = await inside(machine, ({ sys, Mode }) => {
    const bytes = new Uint8Array(4).fill(9);
    const ends = [];
    sys.pipe(ends);
    const zero = sys.open("/zero", Mode.READ);
    const bad = [99, -1, 1.5, NaN, 2 ** 40].map((fd) => [
      sys.read(fd, bytes),
      sys.write(fd, bytes),
      sys.seek(fd, 0),
      sys.close(fd),
    ]);
    return {
      bad: [...new Set(bad.flat())],
      read: [sys.read(zero, bytes), ...bytes],
      wrongWay: [sys.write(zero, bytes), sys.read(ends[1], bytes)],
      missing: [sys.seek(ends[0], 0), sys.read(ends[0], bytes, 0)],
      closed: [sys.close(zero), sys.close(zero)],
    };
  });
  assert.deepEqual(results, {
    bad: [-EBADF],
    read: [4, 0, 0, 0, 0],
    wrongWay: [-EBADF, -EBADF],
    missing: [-ESPIPE, -ESPIPE],
    closed: [0, -EBADF],
  });
});

Deno.test("open() takes a file, a device or a folder, and checks the mode [R18, R19]", async () => {
  await using machine = await bootMachine();
  const cases = [
    ["/disk/etc/motd", 1, 3],
    ["/console", 3, 3],
    ["/hdd0", 1, 3],
    ["/null", 2, 3],
    ["/proc/version", 1, 3],
    ["/mnt/fdd0/new", 6, 3],
    ["/", 1, 3],
    ["/disk/etc/motd", 0, -EINVAL],
    ["/disk/etc/motd", 4, -EINVAL],
    ["/disk/etc/motd", 1025, -EINVAL],
    ["/disk/etc/motd", 1.5, -EINVAL],
    ["/disk/etc/motd", 17, -EINVAL],
    ["/disk/etc/motd", 14, -EEXIST],
    ["/disk/etc/motd", 65, -ENOTDIR],
    ["/disk/etc/motd/", 1, -ENOTDIR],
    ["/disk/etc", 2, -EISDIR],
    ["/disk/none/x", 6, -ENOENT],
    ["disk/etc/motd", 1, -EINVAL],
    ["", 1, -ENOENT],
    ["/disk/etc/motd\0", 1, -EINVAL],
    ["/null/x", 1, -ENOTDIR],
    ["/new", 6, -EROFS],
    ["/proc/version", 2, -EROFS],
    ["/hdd0", 2, -EBUSY],
    ["/hdd3", 1, -ENOENT],
    ["/serial0", 3, -Errno.ENXIO],
    [`/disk/${"x".repeat(256)}`, 6, -Errno.ENAMETOOLONG],
    [`/disk${"/".repeat(4091)}`, 1, -Errno.ENAMETOOLONG],
    ["/".repeat(100_000), 1, -Errno.ENAMETOOLONG],
  ];
  const results = await inside(machine, ({ sys, Syscall }, cases) =>
    cases.map(([path, mode]) => {
      const fd = sys.hornero.trap(Syscall.OPEN, mode, 0, 0, path);
      sys.close(fd);
      return [path, mode, fd];
    }), cases);
  assert.deepEqual(results, cases);
});

Deno.test("dup() shares a position, and a write at a position leaves it alone", async () => {
  await using machine = await bootMachine();
  const results = await inside(machine, ({ sys, Mode, Whence, encodeText, readText }) => {
    const fd = sys.open("/disk/f", Mode.WRITE | Mode.CREATE);
    const twin = sys.dup(fd, 9);
    sys.write(fd, encodeText("abc"));
    sys.write(twin, encodeText("def"));
    sys.write(fd, encodeText("X"), 1);
    return [
      twin,
      sys.seek(twin, 0, Whence.CURRENT),
      readText("/disk/f"),
      sys.seek(fd, -7, Whence.END),
    ];
  });
  assert.deepEqual(results, [9, 6, "aXcdef", -EINVAL]);
});

Deno.test("open() past the limit on descriptors is EMFILE, and makes no file", async () => {
  await using machine = await bootMachine();
  const results = await inside(machine, ({ sys, Mode, makeStat }) => {
    let last;
    for (let fd; (fd = sys.open("/null", Mode.READ)) >= 0;) last = fd;
    const refused = [sys.open("/disk/f", Mode.WRITE | Mode.CREATE), sys.dup(0), sys.pipe([])];
    return [last, ...refused, sys.stat("/disk/f", makeStat())];
  });
  assert.deepEqual(results, [MAX_DESCRIPTORS - 1, -EMFILE, -EMFILE, -EMFILE, -ENOENT]);
});

Deno.test("poll() tells which descriptors are ready, and waits for the first", async () => {
  await using machine = await bootMachine();
  const results = await inside(machine, ({ sys, Mode, Ready }) => {
    const ends = [];
    sys.pipe(ends);
    const terminal = sys.open("/console", Mode.READ);
    const ask = (timeout, ...fds) => {
      const watches = fds.map((fd) => ({ fd, events: Ready.READ }));
      return [sys.poll(watches, timeout), ...watches.map(({ ready }) => ready)];
    };
    const quiet = [ask(0, ends[0], terminal), ask(5, ends[0], terminal)];
    const child = sys.run("/disk/bin/echo.pso", { descriptors: [-1, ends[1]] });
    const woken = ask(-1, terminal, ends[0]);
    sys.wait(child);
    sys.close(ends[1]);
    return [...quiet, woken, ask(-1, ends[0], 77, sys.open("/disk/etc/motd", Mode.READ))];
  });
  assert.deepEqual(results, [[0, 0, 0], [0, 0, 0], [1, 0, 1], [3, 5, 8, 1]]);
});
