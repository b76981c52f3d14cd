import assert from "node:assert/strict";
import { Errno } from "../../kernel/abi/errno.ts";
import { inside } from "../support/inside.ts";
import { bootMachine } from "../support/machine.ts";
import { scratch } from "../support/scratch.ts";
import { attempt, testWith } from "../support/tools.ts";

Deno.test("a path crosses mounts by .. and by absolute links, and a loop is ELOOP", async () => {
  await using machine = await bootMachine();
  await machine.output(`
    echo floppy > /mnt/fdd0/f; mkdir -p /disk/a/b; cd /disk
    ln -s /mnt/fdd0 out; ln -s a/b deep; ln -s ../../null a/up
    ln -s self self; ln -s /disk/pong ping; ln -s /disk/ping pong`);
  const cases = [
    ["/disk/out/f", "/mnt/fdd0/f"],
    ["/disk/out/..", "/mnt"],
    ["/disk/deep/..", "/disk/a"],
    ["/disk/a/up", "/null"],
    ["/../disk/./a/../../mnt/fdd0/../../disk//", "/disk"],
    ["/disk/self", -Errno.ELOOP],
    ["/disk/ping", -Errno.ELOOP],
    ["/disk/none/..", -Errno.ENOENT],
    ["/disk/out/f/..", -Errno.ENOTDIR],
  ];
  const results = await inside(machine, ({ sys }, cases) =>
    cases.map(([path]) => {
      const found = {};
      const result = sys.realpath(path, found);
      return [path, found.path ?? result];
    }), cases);
  assert.deepEqual(results, cases);
});

Deno.test("rename() and link() stay on one volume, and the kernel's own names are fixed", async () => {
  await using machine = await bootMachine();
  const results = await inside(machine, ({ sys }) => {
    sys.symlink("/disk/tmp", "/disk/there");
    return [
      sys.rename("/disk/etc/motd", "/mnt/fdd0/motd"),
      sys.link("/disk/etc/motd", "/mnt/fdd0/motd"),
      sys.rename("/disk", "/disk/tmp/x"),
      sys.rename("/null", "/nil"),
      sys.mkdir("/new"),
      sys.mkdir("/disk"),
      sys.unlink("/null"),
      sys.rename("/disk/etc/motd", "/disk/there/motd"),
    ];
  });
  const { EXDEV, EBUSY, EROFS, EEXIST } = Errno;
  assert.deepEqual(results, [-EXDEV, -EXDEV, -EBUSY, -EROFS, -EROFS, -EEXIST, -EROFS, 0]);
  assert.match(await machine.output("ls /disk/tmp"), /motd/);
});

Deno.test("refuseLinks() makes every walk through a link fail", async () => {
  await using machine = await bootMachine();
  const results = await inside(machine, ({ sys, Mode, makeStat }) => {
    sys.symlink("etc", "/disk/link");
    sys.refuseLinks();
    return [
      sys.open("/disk/link/motd", Mode.READ),
      sys.rename("/disk/link/motd", "/disk/motd"),
      sys.stat("/disk/link", makeStat()),
      sys.stat("/disk/link", makeStat(), false),
      sys.unlink("/disk/link"),
    ];
  });
  assert.deepEqual(results, [-Errno.ELOOP, -Errno.ELOOP, -Errno.ELOOP, 0, 0]);
});

const NAMES = "f f/ d d/ d/. d/.. ld ld/ lf lf/ dangling dangling/ none none/ none/x f/x full"
  .split(" ");
const ON_LINUX = `
import errno, json, os, sys
calls = {
  "mkdir": os.mkdir, "rmdir": os.rmdir, "unlink": os.unlink, "readlink": os.readlink,
  "stat": os.stat, "lstat": os.lstat, "symlink": lambda p: os.symlink("t", p),
  "read": lambda p: os.close(os.open(p, os.O_RDONLY)),
  "create": lambda p: os.close(os.open(p, os.O_WRONLY | os.O_CREAT)),
  "exclusive": lambda p: os.close(os.open(p, os.O_WRONLY | os.O_CREAT | os.O_EXCL)),
  "nofollow": lambda p: os.close(os.open(p, os.O_RDONLY | os.O_NOFOLLOW)),
  "renameFile": lambda p: os.rename("f", p), "renameFolder": lambda p: os.rename("e", p),
  "renameFrom": lambda p: os.rename(p, "new"), "linkTo": lambda p: os.link("f", p),
}
results = {}
top = os.getcwd()
for call, do in calls.items():
  for number, name in enumerate(sys.argv[1:]):
    os.mkdir(f"{top}/{call}{number}"); os.chdir(f"{top}/{call}{number}")
    for folder in ["d", "e", "full"]: os.mkdir(folder)
    for file in ["f", "full/x"]: open(file, "w").close()
    for target, link in [("d", "ld"), ("f", "lf"), ("none", "dangling")]: os.symlink(target, link)
    try: do(name); results[f"{call} {name}"] = "ok"
    except OSError as error: results[f"{call} {name}"] = errno.errorcode[error.errno]
print(json.dumps(results))`;

testWith(
  ["python3"],
  "path calls fail as Linux's do, slashes, dots and links included",
  async () => {
    using folder = scratch();
    const linux = attempt("python3", ["-c", ON_LINUX, ...NAMES], { cwd: folder.root });
    await using machine = await bootMachine();
    const ours = await inside(machine, ({ sys, Mode, Errno, makeStat, environment }, names) => {
      const opening = (mode) => (path) => Math.min(sys.open(path, mode), 0) || sys.close(3);
      const calls = {
        mkdir: sys.mkdir,
        rmdir: sys.rmdir,
        unlink: sys.unlink,
        readlink: (path) => sys.readlink(path, {}),
        stat: (path) => sys.stat(path, makeStat()),
        lstat: (path) => sys.stat(path, makeStat(), false),
        symlink: (path) => sys.symlink("t", path),
        read: opening(Mode.READ),
        create: opening(Mode.WRITE | Mode.CREATE),
        exclusive: opening(Mode.WRITE | Mode.CREATE | Mode.EXCLUSIVE),
        nofollow: opening(Mode.READ | Mode.NO_FOLLOW),
        renameFile: (path) => sys.rename("f", path),
        renameFolder: (path) => sys.rename("e", path),
        renameFrom: (path) => sys.rename(path, "new"),
        linkTo: (path) => sys.link("f", path),
      };
      const results = {};
      for (const [call, perform] of Object.entries(calls)) {
        for (const [number, name] of names.entries()) {
          environment.set("PWD", `/disk/tmp/${call}${number}`);
          [environment.get("PWD"), "d", "e", "full"].forEach((path) => sys.mkdir(path));
          ["f", "full/x"].forEach(calls.create);
          [["d", "ld"], ["f", "lf"], ["none", "dangling"]].forEach((pair) => sys.symlink(...pair));
          const result = perform(name);
          results[`${call} ${name}`] = result < 0 ? Errno[-result] : "ok";
        }
      }
      return results;
    }, NAMES);
    assert.deepEqual(ours, JSON.parse(linux.stdout));
  },
);
