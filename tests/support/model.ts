/**
 * A file system as plain objects, kept in step with a real volume. Each operation is done to both,
 * and fails the test if the volume's answer is not the model's.
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { readAll } from "./volumes.ts";

const { DIRECTORY, FILE, SYMLINK } = FileKind;

/** Names that no file system takes for one another. */
const NAMES = [
  "a",
  "B.TXT",
  "notes.md",
  "A long name with spaces.text",
  "A long name with spaces.other",
  ".hidden",
  "año 日本語 🐦",
  "x".repeat(120),
  "y".repeat(255),
];

/** What `Model.step` can do. The more often one is listed, the more often it is chosen. */
export const OPERATIONS = [
  ..."create create create mkdir write write write append append truncate read".split(" "),
  ..."unlink rmdir rename rename rename link symlink hold release sync replace".split(" "),
];

/** Every even byte of a file that is not 0 is its owner's mark, which is at most this. */
export const HIGHEST_MARK = 200;

export class Model {
  #made = 0;
  #writes = 0;
  #held = [];

  constructor(volume) {
    this.root = { kind: DIRECTORY, children: new Map() };
    this.volume = volume;
    this.root.inode = volume.root;
    this.ignored = new Set([...volume.list(volume.root, 0)].map(({ name }) => name));
  }

  /** Every name in the tree, as `{ folder, name, node }`. */
  edges(folder = this.root) {
    return [...folder.children].flatMap(([name, node]) => [
      { folder, name, node },
      ...node.children ? this.edges(node) : [],
    ]);
  }

  /** Does one operation. The numbers choose among what exists. */
  step({ operation, first, second, position, length }) {
    const pick = (choices, number) => choices[number % choices.length];
    const edges = this.edges();
    const nodes = edges.map(({ node }) => node);
    const folder = pick([this.root, ...nodes.filter((node) => node.children)], second);
    const name = pick(NAMES, position);
    const edge = pick(edges, first) ?? { folder, name };
    const file = pick([...nodes, ...this.#held].filter((node) => node.kind === FILE), first);
    const actions = {
      create: () => this.create(folder, name),
      mkdir: () => this.mkdir(folder, name),
      symlink: () => this.symlink(folder, name, "t".repeat(1 + length % 100)),
      link: () => file && this.link(folder, name, file),
      write: () => file && this.write(file, position, length),
      append: () => file && this.write(file, file.data.length, length),
      truncate: () => file && this.truncate(file, second % 2 ? position : 0),
      read: () => file && this.read(file, position, length),
      unlink: () => this.unlink(edge.folder, edge.name),
      rmdir: () => this.rmdir(edge.folder, edge.name),
      rename: () => this.rename(edge.folder, edge.name, folder, name),
      replace: () => file && this.#replaceIfAllowed(pick(edges, second), file),
      hold: () => file && this.hold(file),
      release: () => this.#held.length && this.release(pick(this.#held, first)),
      sync: () => this.sync(),
    };
    actions[operation]();
  }

  create(folder, name) {
    const node = { kind: FILE, data: new Uint8Array(0), mark: this.#made++ % HIGHEST_MARK + 1 };
    return this.#make(folder, name, node, () => this.volume.create(folder.inode, name));
  }

  mkdir(folder, name) {
    const node = { kind: DIRECTORY, children: new Map() };
    return this.#make(folder, name, node, () => this.volume.mkdir(folder.inode, name));
  }

  symlink(folder, name, target) {
    const call = () => this.volume.symlink(folder.inode, name, target);
    this.#make(folder, name, { kind: SYMLINK, target }, call, { EPERM: !this.#hasLinks });
  }

  link(folder, name, node) {
    const call = () => (this.volume.link(folder.inode, name, node.inode), node.inode);
    this.#make(folder, name, node, call, { EPERM: !this.#hasLinks, ENOENT: !this.#links(node) });
  }

  write(node, position, length) {
    const salt = this.#writes++;
    const bytes = new Uint8Array(length);
    for (let i = 0, at = position; i < length; i++, at++) {
      bytes[i] = at % 2 ? at + (at >> 8) * 7 + salt : node.mark;
    }
    assert.equal(this.volume.write(node.inode, position, bytes), length);
    if (length === 0) return;
    node.data = resized(node.data, Math.max(node.data.length, position + length));
    node.data.set(bytes, position);
  }

  truncate(node, size) {
    this.volume.truncate(node.inode, size);
    node.data = resized(node.data, size);
  }

  read(node, position, length) {
    const into = new Uint8Array(length).fill(0xff);
    const count = this.volume.read(node.inode, position, into);
    assertSame(into.subarray(0, count), node.data.subarray(position, position + length), "read");
  }

  unlink(folder, name) {
    const node = folder.children.get(name);
    const refusals = { ENOENT: !node, EISDIR: node?.children };
    if (expect(refusals, () => this.volume.unlink(folder.inode, name))) {
      folder.children.delete(name);
    }
  }

  rmdir(folder, name) {
    const node = folder.children.get(name);
    const refusals = {
      ENOENT: !node,
      ENOTDIR: node && !node.children,
      ENOTEMPTY: node?.children?.size,
    };
    if (expect(refusals, () => this.volume.rmdir(folder.inode, name))) folder.children.delete(name);
  }

  rename(folder, name, toFolder, toName) {
    const [node, other] = [folder.children.get(name), toFolder.children.get(toName)];
    const refusals = !node ? { ENOENT: true } : node === other ? {} : {
      EINVAL: node === toFolder ||
        node.children && this.edges(node).some((edge) => edge.node === toFolder),
      EISDIR: other?.children && !node.children,
      ENOTDIR: other && node.children && !other.children,
      ENOTEMPTY: other?.children?.size,
    };
    const call = () => this.volume.rename(folder.inode, name, toFolder.inode, toName);
    if (!expect(refusals, call) || node === other) return;
    folder.children.delete(name);
    toFolder.children.set(toName, node);
  }

  replace(folder, name, node) {
    const draft = folder.children.get(name);
    this.volume.replace(folder.inode, name, node.inode);
    folder.children.delete(name);
    Object.assign(node, { data: draft.data, mark: draft.mark });
  }

  hold(node) {
    this.volume.hold(node.inode);
    this.#held.push(node);
  }

  release(node) {
    assertSame(readAll(this.volume, node.inode), node.data, "a held file");
    this.volume.release(node.inode);
    this.#held.splice(this.#held.indexOf(node), 1);
  }

  sync() {
    this.volume.sync();
    assert.equal(this.volume.unsynced, false);
  }

  /** Unmounts, and goes on with the volume that `mount` gives. */
  remount(mount) {
    this.compare();
    this.volume.unmount();
    this.#held = [];
    this.volume = mount();
    this.root.inode = this.volume.root;
    for (const { folder, name, node } of this.edges()) {
      node.inode = this.volume.lookup(folder.inode, name);
    }
    this.compare();
  }

  /** Fails unless the volume holds just what the model does. */
  compare(folder = this.root) {
    const { volume } = this;
    const listed = [...volume.list(folder.inode, 0)].filter(({ name }) => !this.ignored.has(name));
    assert.deepEqual(listed.map(({ name }) => name).sort(), [...folder.children.keys()].sort());
    for (const { name, inode, kind } of listed) {
      const node = folder.children.get(name);
      const stat = volume.stat(inode);
      assert.deepEqual([inode, volume.lookup(folder.inode, name)], [node.inode, node.inode], name);
      assert.deepEqual([kind, stat.kind], [node.kind, node.kind], name);
      if (kind === DIRECTORY) this.compare(node);
      else if (kind === SYMLINK) assert.equal(volume.readlink(inode), node.target);
      else {
        assertSame(readAll(volume, inode), node.data, name);
        assert.equal(stat.links, this.#links(node), name);
      }
    }
  }

  get #hasLinks() {
    return this.volume.type.startsWith("ext");
  }

  #replaceIfAllowed({ folder, name, node: draft } = {}, node) {
    const isDraft = draft?.kind === FILE && this.#links(draft) === 1 && !this.#held.includes(draft);
    if (isDraft && draft !== node && this.#links(node) > 0) this.replace(folder, name, node);
  }

  #links(node) {
    return this.edges().filter((edge) => edge.node === node).length;
  }

  #make(folder, name, node, call, refusals = {}) {
    if (expect({ EEXIST: folder.children.has(name), ...refusals }, () => node.inode = call())) {
      folder.children.set(name, node);
    }
    return node;
  }
}

/** Makes a call that must fail with one of the errors that apply, and returns true if none does. */
function expect(refusals, call) {
  const allowed = Object.keys(refusals).filter((name) => refusals[name]);
  if (allowed.length === 0) call();
  else {
    const isAllowed = (error) =>
      error instanceof SystemError && allowed.includes(Errno[error.errno]);
    assert.throws(call, isAllowed, `Expected ${allowed.join(" or ")}`);
  }
  return allowed.length === 0;
}

/** Always a new array, so that an old one can be kept as a record of what a file held. */
function resized(data, size) {
  const bytes = new Uint8Array(size);
  bytes.set(data.subarray(0, size));
  return bytes;
}

function assertSame(actual, expected, what) {
  assert.ok(Buffer.compare(actual, expected) === 0, `Wrong bytes in ${what}`);
}
