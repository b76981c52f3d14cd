/**
 * Records what a workload writes, and says what must be on the disk if the power fails part way.
 * A disk writes a sector whole or not at all, and in any order between one sync and the next.
 */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { FileKind } from "../../kernel/abi/stat.ts";
import { HIGHEST_MARK, Model } from "./model.ts";
import { readTree, TIME } from "./volumes.ts";

const SECTOR = 512;
export const MOUNT = { now: () => TIME };

/** A disk's log as single sectors. Those with the same `epoch` have no sync between them. */
export function toSectors(log) {
  let epoch = 0;
  return log.flatMap((write) => {
    if (write === "sync") return (epoch++, []);
    return Array.from({ length: write.bytes.length / SECTOR }, (_, i) => ({
      position: write.position + i * SECTOR,
      bytes: write.bytes.subarray(i * SECTOR, (i + 1) * SECTOR),
      epoch,
    }));
  });
}

/** The disk after each number of sectors in turn, as `{ disk, count }`. */
export function* everyCut(start, sectors) {
  const disk = start.clone();
  for (const [i, { position, bytes }] of sectors.entries()) {
    disk.poke(position, bytes);
    yield { disk: disk.clone(), count: i + 1 };
  }
}

/** For each epoch, `tries` disks on which a random part of it has arrived. */
export function* scrambledCuts(start, sectors, random, tries) {
  const settled = start.clone();
  let count = 0;
  for (const epoch of Map.groupBy(sectors, ({ epoch }) => epoch).values()) {
    count += epoch.length;
    for (let i = 0; i < Math.min(tries, epoch.length - 1); i++) {
      const disk = settled.clone();
      for (const { position, bytes } of epoch) if (random.next(2)) disk.poke(position, bytes);
      yield { disk, count: count - 0.5 };
    }
    for (const { position, bytes } of epoch) settled.poke(position, bytes);
  }
}

/** One run of a workload. */
export class Recording {
  /** After each operation: how many sectors had been written, and what the tree held. */
  #moments = [];

  /** `workload` gets a model, whose every operation is noted. */
  constructor(system, start, workload) {
    const disk = start.clone();
    disk.log = [];
    const model = new Model(system.mount(disk, MOUNT));
    this.root = model.root;
    const note = (synced) => {
      const count = disk.log.reduce((sum, write) => sum + (write.bytes?.length ?? 0), 0) / SECTOR;
      const edges = model.edges().map((edge) => ({
        ...edge,
        data: edge.node.data,
        mark: edge.node.mark,
      }));
      this.#moments.push({ count, synced, edges });
    };
    note(true);
    const changes =
      "create mkdir symlink link write truncate unlink rmdir rename replace release sync";
    for (const name of changes.split(" ")) {
      const operation = model[name].bind(model);
      model[name] = (...args) => {
        const result = operation(...args);
        note(name === "sync");
        return result;
      };
    }
    workload(model);
    model.volume.unmount();
    note(true);
    this.sectors = toSectors(disk.log);
    /** The number of sectors written at the end of each sync that the workload asked for. */
    this.syncs = this.#moments.filter(({ synced }) => synced).map(({ count }) => count);
  }

  /** Fails unless a volume keeps every promise made before sector `count`. Returns its tree. */
  verify(volume, count) {
    const tree = readTree(volume);
    const last = this.#moments.findLastIndex((moment) => moment.synced && moment.count <= count);
    const underWay = this.#moments.findIndex((moment) => moment.count >= count);
    const since = this.#moments.slice(last, Math.max(last, underWay) + 1);
    for (const { node, name, data } of since[0].edges) {
      const isUnchanged = (edge) => edge.node === node && edge.data === data;
      if (!since.every(({ edges }) => edges.some(isUnchanged))) continue;
      const isWhole = (path) => {
        const found = tree.get(path);
        if (node.kind !== FileKind.FILE) return found === (node.target ?? node.kind);
        return found instanceof Uint8Array && Buffer.compare(found, data) === 0;
      };
      assert.ok(this.#paths(node, since).some(isWhole), `"${name}" was synced, but is not whole`);
    }
    for (const [path, found] of tree) {
      if (found instanceof Uint8Array) this.#checkOwner(path, found);
    }
    return tree;
  }

  /** Every path that the names in these moments can add up to. */
  #paths(node, moments, below = []) {
    if (node === this.root) return [""];
    if (below.includes(node)) return [];
    const edges = moments.flatMap(({ edges }) => edges.filter((edge) => edge.node === node));
    const distinct = edges.filter((edge, i) =>
      i === edges.findIndex(({ folder, name }) => folder === edge.folder && name === edge.name)
    );
    return distinct.flatMap(({ folder, name }) =>
      this.#paths(folder, moments, [...below, node]).map((path) => `${path}/${name}`)
    );
  }

  #checkOwner(path, bytes) {
    let owner = 0;
    for (let at = 0; at < bytes.length; at += 2) {
      owner ||= bytes[at];
      const foreign = owner > HIGHEST_MARK || (bytes[at] !== 0 && bytes[at] !== owner);
      if (foreign) assert.fail(`${path} shows data that is not its own`);
    }
    this.names ??= Map.groupBy(this.#moments.flatMap(({ edges }) => edges), ({ name }) => name);
    const bearers = this.names.get(path.split("/").at(-1));
    if (owner === 0 || !bearers) return;
    assert.ok(bearers.some(({ mark }) => mark === owner), `${path} shows another file's data`);
  }
}
