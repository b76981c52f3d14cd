import assert from "node:assert/strict";
import { Errno } from "../../kernel/abi/errno.ts";
import { inside, install } from "../support/inside.ts";
import { bootMachine } from "../support/machine.ts";
import { scratch } from "../support/scratch.ts";
import { systemDisk } from "../support/system_disk.ts";
import { run, testWith } from "../support/tools.ts";
import { FORMATS } from "../support/volumes.ts";

const WRITERS = 8;
const LINES = 40;

/** A file of an image, as read by a tool that we did not write. */
function readOutside(type, image, path) {
  return type === "ext2"
    ? run("debugfs", ["-R", `cat ${path}`, image])
    : run("mtype", ["-i", image, `::${path}`]);
}

for (const { type, fsck } of FORMATS) {
  const tools = [fsck, "debugfs", "mtype"];

  testWith(
    tools,
    `${type} is the root, and its files open, read, seek and write [R20, R21, R22, R23]`,
    async () => {
      using folder = scratch();
      const image = await systemDisk(folder.path("root.img"), { type });
      const drives = type === "fat12"
        ? { fdd0: image, root: "fdd0", hdd0: await systemDisk(folder.path("other.img")) }
        : { hdd0: image };
      await using machine = await bootMachine(drives);
      const results = await inside(machine, ({ sys, Mode, Whence, encodeText, decodeText }) => {
        const bytes = new Uint8Array(99);
        const read = (fd) => decodeText(bytes, 0, sys.read(fd, bytes));
        const writer = sys.open("/disk/home/a.txt", Mode.WRITE | Mode.CREATE);
        const reader = sys.open("/disk/home/a.txt", Mode.READ);
        const gone = sys.open("/disk/gone", Mode.READ | Mode.WRITE | Mode.CREATE);
        return {
          written: sys.write(writer, encodeText("hola mundo")),
          modes: [sys.read(writer, bytes), sys.write(reader, bytes)],
          toTheEnd: [read(reader), read(reader)],
          sought: [
            sys.seek(reader, 5),
            read(reader),
            sys.seek(reader, -2, Whence.END),
            read(reader),
          ],
          overwritten: [sys.seek(writer, 0), sys.write(writer, encodeText("H"))],
          nameless: [
            sys.unlink("/disk/gone"),
            sys.write(gone, encodeText("kept")),
            sys.seek(gone, 0),
            read(gone),
          ],
        };
      });
      assert.deepEqual(results, {
        written: 10,
        modes: [-Errno.EBADF, -Errno.EBADF],
        toTheEnd: ["hola mundo", ""],
        sought: [5, "mundo", 8, "do"],
        overwritten: [0, 1],
        nameless: [0, 4, 0, "kept"],
      });
      assert.match(await machine.output("mount"), new RegExp(`/disk .*${type}`));
      await machine.powerOff();
      assert.equal(readOutside(type, image, "/home/a.txt"), "Hola mundo");
      run(fsck, [type === "ext2" ? "-fn" : "-n", image]);
    },
  );

  testWith(
    tools,
    `eight processes write one file and one folder of ${type} at once [R23]`,
    async () => {
      using folder = scratch();
      const image = await systemDisk(folder.path("root.img"), {
        type,
        size: type === "fat12" ? 2 ** 23 : undefined,
      });
      await using machine = await bootMachine({ hdd0: image });
      const writer = await install(
        machine,
        ({ sys, Mode, args, encodeText, writeFile, makeStat }, lines, writers) => {
          writeFile(`/disk/tmp/ready${args[1]}`, "");
          for (let other = 1; other <= writers; other++) {
            while (sys.stat(`/disk/tmp/ready${other}`, makeStat()) < 0) sys.sleep(5);
          }
          const log = sys.open("/disk/appended", Mode.WRITE | Mode.CREATE | Mode.APPEND);
          for (let line = 0; line < lines; line++) {
            const bytes = encodeText(`${args[1]} ${line} ${args[1].repeat(700)}\n`);
            if (sys.write(log, bytes) !== bytes.length || sys.write(1, bytes) !== bytes.length) {
              sys.exit(1);
            }
            writeFile(`/disk/home/a long name ${args[1]} ${line}`, args[1]);
          }
        },
        LINES,
        WRITERS,
      );
      await machine.output(
        `{ for i in $(seq ${WRITERS}); do ${writer} $i & done; wait; } > shared`,
      );
      assert.equal(await machine.output("ls /disk/home | wc -l"), `${WRITERS * LINES}\n`);
      await machine.powerOff();

      const expected = Array.from({ length: WRITERS * LINES }, (_, i) => {
        const who = String(1 + i % WRITERS);
        return `${who} ${Math.floor(i / WRITERS)} ${who.repeat(700)}`;
      }).sort();
      for (const path of ["/appended", "/shared"]) {
        assert.deepEqual(readOutside(type, image, path).trimEnd().split("\n").sort(), expected);
      }
      run(fsck, [type === "ext2" ? "-fn" : "-n", image]);
    },
  );
}

Deno.test("positions go past 4 GiB", async () => {
  await using machine = await bootMachine();
  const results = await inside(machine, ({ sys, Mode, stat }) => {
    const fd = sys.open("/disk/huge", Mode.READ | Mode.WRITE | Mode.CREATE);
    const bytes = Uint8Array.of(7, 8);
    const far = [sys.seek(fd, 2 ** 33 + 1), sys.write(fd, bytes), stat("/disk/huge").size];
    return [...far, sys.read(fd, bytes, 2 ** 33), ...bytes];
  });
  assert.deepEqual(results, [2 ** 33 + 1, 2, 2 ** 33 + 3, 2, 0, 7]);
});

Deno.test("a full disk gives a short write and then ENOSPC", async () => {
  await using machine = await bootMachine();
  const results = await inside(machine, ({ sys, Mode }) => {
    const fd = sys.open("/mnt/fdd0/full", Mode.WRITE | Mode.CREATE);
    const bytes = new Uint8Array(2_000_000);
    return [sys.write(fd, bytes), sys.write(fd, bytes)];
  });
  assert.deepEqual(results, [1_457_664, -Errno.ENOSPC]);
});
