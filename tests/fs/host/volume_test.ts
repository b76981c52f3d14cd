/** The shared folder. Links are made by `ln`, since a test has no permission to make them. */
import assert from "node:assert/strict";
import { mountHost } from "../../../fs/host/mod.ts";
import { existing, walk } from "../../../fs/walk.ts";
import { Errno } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { decodeText, encodeText } from "../../../kernel/abi/text.ts";
import { Model, OPERATIONS } from "../../support/model.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";
import { run, testWith } from "../../support/tools.ts";
import { readAll } from "../../support/volumes.ts";

/** A share that `script` has filled, beside a file and a folder that must stay out of reach. */
function shared(script = "", readOnly = false) {
  const folder = scratch();
  const sh = (script) => run("sh", ["-ec", script], { cwd: folder.path("share") });
  Deno.mkdirSync(folder.path("share"));
  sh(`mkdir ../outside; printf secret >../outside/file; ${script}`);
  const volume = mountHost(folder.path("share"), { readOnly });
  const at = (path, follow = true) => existing(walk(volume, path, { follow }));
  const text = (file) => decodeText(readAll(volume, typeof file === "string" ? at(file) : file));
  const dispose = () => (volume.unmount(), folder[Symbol.dispose]());
  return { volume, root: volume.root, sh, at, text, [Symbol.dispose]: dispose };
}

const fails = (name, call) => assert.throws(call, { errno: Errno[name] });

Deno.test("mountHost() does what a model does", () => {
  const operations = OPERATIONS.filter((name) => !["link", "symlink"].includes(name));
  for (let seed = 0; seed < 8; seed++) {
    using share = shared();
    const model = new Model(share.volume);
    const { next, pick } = seeded(seed);
    for (let step = 0; step < 200; step++) {
      const [first, second, position, length] = [1000, 1000, 9000, 9000].map(next);
      model.step({ operation: pick(operations), first, second, position, length });
    }
    model.compare();
  }
});

Deno.test("mountHost() follows links that stay inside, however they are spelt", () => {
  using share = shared(`mkdir d; printf hola >d/f; ln -s d/f near; ln -s "$PWD/d/f" d/absolute
    ln -s ../share/d/f round; ln -s share ../alias; ln -s ../alias/d aliased; ln -s loop loop`);
  for (const path of ["near", "d/absolute", "round", "aliased/f"]) {
    assert.equal(share.text(path), "hola", path);
  }
  fails("ELOOP", () => share.at("loop"));
});

Deno.test("mountHost() lets no link and no name lead out", () => {
  using share = shared(`ln -s ../outside up; ln -s "$PWD/../outside/file" absolute
    ln -s ../outside/new dangling; mkdir d; ln -s ../outside/file d/moved`);
  const { volume, root, at, sh } = share;
  volume.rename(at("d"), "moved", root, "moved");
  for (const path of ["up/file", "absolute", "dangling", "moved"]) fails("EACCES", () => at(path));

  // Even a caller that took a link for its target gets nowhere.
  const before = sh("ls -lR --full-time ../outside");
  fails("ENOTDIR", () => volume.lookup(at("up", false), "file"));
  fails("EINVAL", () => volume.read(at("absolute", false), 0, new Uint8Array(9)));
  fails("EINVAL", () => volume.truncate(at("absolute", false), 0));
  fails("EEXIST", () => volume.create(root, "dangling"));
  fails("EPERM", () => volume.link(root, "hard", at("absolute", false)));
  fails("EPERM", () => volume.symlink(root, "new", "/"));
  volume.setAttributes(at("absolute", false), { mode: 0, modified: 0n });
  for (const name of ["..", "../outside", "up/file"]) {
    assert.equal(volume.lookup(root, name), undefined);
    fails("EINVAL", () => volume.create(root, name));
  }
  assert.equal(sh("ls -lR --full-time ../outside"), before);
});

Deno.test("mountHost() is not led out by a folder that the host swaps for a link", () => {
  using share = shared("mkdir -p d/e; printf mine >d/e/file");
  const { volume, at, sh } = share;
  const [folder, file] = [at("d/e"), at("d/e/file")];
  sh("mv d ../outside/d; ln -s ../outside/d d");
  fails("ENOENT", () => volume.create(folder, "new"));
  fails("ENOENT", () => volume.write(file, 0, encodeText("x")));
  assert.equal(sh("cat ../outside/d/e/*"), "mine");
});

Deno.test("mountHost() keeps a held file usable when either side renames or removes it", () => {
  using share = shared("mkdir d; printf one >d/a; printf two >d/b");
  const { volume, root, at, sh, text } = share;
  const [folder, a, b] = [at("d"), at("d/a"), at("d/b")];
  [folder, a, b].forEach((file) => volume.hold(file));
  volume.rename(root, "d", root, "e");
  assert.equal(volume.lookup(folder, "a"), a);
  sh("mv e/a moved; rm e/b; printf other >e/b");
  for (const file of [a, b]) volume.write(file, 3, encodeText("!"));
  assert.deepEqual([text(a), text(b), text("e/b")], ["one!", "two!", "other"]);
  assert.equal(sh("cat moved"), "one!");
  sh("rm -r e");
  assert.deepEqual([...volume.list(folder, 0)], []);
});

Deno.test("mountHost() lists each name once while others come and go, in a bounded table", () => {
  using share = shared("printf kept >held; mkdir d; cd d; seq 9000 | xargs touch");
  const { volume, at, sh, text } = share;
  const [held, forgotten] = [at("held"), at("d/1")];
  const folder = at("d");
  volume.hold(held);
  const seen = [];
  for (let cookie = 0, piece; (piece = volume.list(folder, cookie).take(1000).toArray()).length;) {
    seen.push(...piece.map(({ name }) => name));
    cookie = piece.at(-1).next;
    sh(`rm d/${piece.at(-1).name}; touch d/new${seen.length}`);
    // Starting again makes it read the folder anew.
    volume.list(folder, 0).take(1).toArray();
  }
  const old = seen.filter((name) => !name.startsWith("new"));
  assert.deepEqual([old.length, new Set(old).size], [9000, 9000]);
  sh("mkdir e; cd e; seq 9000 | xargs touch");
  assert.equal(volume.list(at("e"), 0).toArray().length, 9000);
  fails("ENOENT", () => volume.stat(forgotten));
  assert.equal(text(held), "kept");
});

testWith(["mkfifo"], "mountHost() shows a pipe but never opens it", () => {
  using share = shared("mkfifo pipe");
  const { volume, at } = share;
  volume.hold(at("pipe"));
  assert.equal(volume.stat(at("pipe")).kind, FileKind.PIPE);
  fails("EINVAL", () => volume.read(at("pipe"), 0, new Uint8Array(1)));
});

Deno.test("mountHost() sets times and modes, but never set-user-id, and makes hard links", () => {
  using share = shared("touch f");
  const { volume, root, at, sh } = share;
  volume.setAttributes(at("f"), { mode: 0o4751, modified: 1_700_000_000_000_000_000n });
  volume.link(root, "g", at("f"));
  assert.equal(sh("stat -c '%a %Y %h' g"), "751 1700000000 2\n");
  fails("EILSEQ", () => volume.create(root, "\udcff"));
});

Deno.test("mountHost() changes nothing when it is read-only", () => {
  using share = shared("mkdir d; printf hola >f", true);
  const { volume, root, at, text } = share;
  fails("EROFS", () => volume.write(at("f"), 0, encodeText("x")));
  fails("EROFS", () => volume.truncate(at("f"), 0));
  fails("EROFS", () => volume.setAttributes(at("f"), { mode: 0 }));
  fails("EROFS", () => volume.create(root, "g"));
  fails("EROFS", () => volume.rename(root, "f", root, "g"));
  fails("EROFS", () => volume.unlink(root, "f"));
  fails("EROFS", () => volume.rmdir(root, "d"));
  assert.equal(text("f"), "hola");
});

testWith(["setfattr", "getfattr"], "mountHost() replaces contents, and keeps all else", () => {
  using share = shared("echo old text >f; chmod 640 f; ln f twin; setfattr -n user.a -v b f");
  const facts = () => share.sh("stat -c '%i %a %h %u' f; getfattr -d f");
  const before = facts();
  for (const text of ["short", "longer than it was", ""]) {
    share.sh(`printf '${text}' >draft; touch -d @1000 draft`);
    share.volume.replace(share.root, "draft", share.at("/f"));
    assert.equal(share.sh("cat twin; ls; stat -c %Y f"), `${text}f\ntwin\n1000\n`);
  }
  assert.equal(facts(), before);
});

Deno.test("mountHost() sets an owner where the host lets it", () => {
  using share = shared("touch f; ln -s f link");
  const chown = () => share.volume.setAttributes(share.at("/link", false), { uid: 12, gid: 34 });
  if (share.sh("id -u") !== "0\n") return fails("EPERM", chown);
  chown();
  assert.equal(share.sh("stat -c %u:%g f link"), "0:0\n12:34\n");
});
