import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import iconv from "iconv-lite";
import { Entry } from "../../../fs/fat/entry.ts";
import { checksumOf, writePart } from "../../../fs/fat/long_name.ts";
import { fat } from "../../../fs/fat/mod.ts";
import { readText, spell } from "../../../fs/fat/short_name.ts";
import { readAll } from "../../support/volumes.ts";
import { change, names, ours, put, refuses, tamper, test, toBytes } from "./dosfstools.ts";

/** Gives a file another long name of one slot, such as we would never write. */
function relabel(disk, path, name) {
  tamper(disk, ({ disk, position }) => {
    const checksum = checksumOf(disk.view(Entry, position(path)).name, 0);
    disk.change(
      position(path) - Entry.size,
      (block, at) => writePart(block, at, name, 1, checksum),
    );
  });
}

Deno.test("readText() reads code page 850", () => {
  const bytes = Uint8Array.from({ length: 223 }, (_, i) => i + 33);
  assert.equal(readText(bytes, 0, bytes.length), iconv.decode(Buffer.from(bytes), "cp850"));
});

Deno.test("spell() makes the aliases that Windows does", () => {
  const alias = (name) => String.fromCharCode(...spell(name, () => false).stored);
  assert.equal(alias("The quick brown.fox"), "THEQUI~1FOX");
  assert.equal(alias("Readme.txt"), "README  TXT");
  assert.equal(alias(".bashrc"), "BASHRC~1   ");
  assert.equal(alias("a.b.c.html"), "ABC~1   HTM");
  assert.equal(alias("a+b.c"), "A_B~1   C  ");
});

Deno.test("spell() finds a distinct alias in a few tries, however many names are alike", () => {
  const taken = new Set();
  let tries = 0;
  for (let i = 0; i < 20_000; i++) {
    taken.add(spell(`holiday photo ${i}.jpeg`, (alias) => (tries++, taken.has(alias))).alias);
  }
  assert.equal(taken.size, 20_000);
  assert.ok(tries < 20_000 * 5.1, `${tries} tries`);
});

test("emoji and names that differ late round trip, with aliases that fsck.fat finds distinct", () => {
  const given = [
    "🐦",
    "🐧",
    "twelve chars🐦",
    ...Array.from({ length: 40 }, (_, i) => `same start ${i}`),
  ];
  const disk = change(ours(), (volume, root) => given.forEach((name) => put(volume, root, name)));
  assert.deepEqual(names(fat.mount(disk)), given);
});

Deno.test("lookup() finds a name in any case, in either normal form, and by its alias", () => {
  const volume = fat.mount(ours());
  const { root } = volume;
  for (const [form, word] of [["NFC", "canción"], ["NFD", "año 한글"]]) {
    const file = volume.create(root, word.normalize(form));
    for (const name of [word.normalize("NFC"), word.normalize("NFD"), word.toUpperCase()]) {
      assert.equal(volume.lookup(root, name), file);
      refuses("EEXIST", () => volume.create(root, name));
    }
  }
  assert.deepEqual(names(volume), ["canción", "año 한글".normalize("NFD")]);
  assert.equal(volume.lookup(root, "canci_~1"), volume.lookup(root, "canción"));
  assert.notEqual(volume.create(root, "straße"), volume.create(root, "strasse"));
});

Deno.test("names that Linux let differ only in case or form can each be read and removed", () => {
  const disk = ours();
  let volume = fat.mount(disk);
  for (const name of ["é", "ü", "ö"]) put(volume, volume.root, name);
  volume.unmount();
  relabel(disk, "/ü", "É");
  relabel(disk, "/ö", "e\u0301");
  volume = fat.mount(disk);
  for (const [name, content] of [["é", "é"], ["e\u0301", "ö"], ["É", "ü"]]) {
    assert.deepEqual(readAll(volume, volume.lookup(volume.root, name)), toBytes(content));
    volume.unlink(volume.root, name);
  }
  assert.deepEqual(names(volume), []);
});

test("a name that FAT cannot hold is refused by name, and nothing changes", () => {
  change(ours(), (volume, root) => {
    put(volume, root, "kept");
    for (const name of [...'"*:<>?\\|'].map((c) => `a${c}b`).concat("dot.", "space ", "...")) {
      const quoted = new RegExp(`cannot hold the name "${RegExp.escape(name)}"`);
      refuses("EINVAL", () => volume.create(root, name), quoted);
      refuses("EINVAL", () => volume.mkdir(root, name), quoted);
      refuses("EINVAL", () => volume.rename(root, "kept", root, name), quoted);
    }
    refuses("EINVAL", () => volume.create(root, "a\x1b[2J"), /"a\\x1b\[2J"/);
    refuses("EINVAL", () => volume.create(root, "caf\udce9"), /caf\\xe9.*UTF-8/);
    refuses("ENAMETOOLONG", () => volume.create(root, "n".repeat(256)), /255/);
    refuses("ENAMETOOLONG", () => volume.create(root, "🐦".repeat(128)));
    assert.deepEqual(names(volume), ["kept"]);
  });
});

Deno.test("list() gives the short name when a long one could lead out of the folder", () => {
  for (const hostile of ["..", ".", "../escape", "/etc", ""]) {
    const disk = ours();
    const volume = fat.mount(disk);
    put(volume, volume.root, "Mixed");
    put(volume, volume.root, "SHORT");
    put(volume, volume.root, "ESCAPED");
    volume.unmount();
    relabel(disk, "/Mixed", hostile);
    tamper(disk, ({ entry }) => {
      entry("/SHORT").name = toBytes("../../X    ");
      entry("/ESCAPED").lead = 0x05;
    });
    assert.deepEqual(names(fat.mount(disk)), ["MIXED", ".._.._X", "ÕSCAPED"]);
  }
});

test("rename() can change only the case of a name", () => {
  const disk = change(ours(), (volume, root) => put(volume, root, "readme.txt"));
  for (const name of ["Readme.txt", "README.TXT", "readme.TXT"]) {
    change(disk, (volume, root) => volume.rename(root, "readme.txt", root, name));
    assert.deepEqual(names(fat.mount(disk)), [name]);
  }
});
