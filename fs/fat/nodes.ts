/**
 * The files and folders that are in memory, and how they get there.
 *
 * Until the whole volume has been surveyed, nothing on it is trusted: each chain that is read claims
 * its clusters, and one that meets a claim is damaged. So a good file on a bad volume can be read,
 * and no walk of the tree goes round in a circle.
 */
import { Errno, SystemError } from "../../kernel/abi/errno.ts";
import { printable } from "../../kernel/abi/text.ts";
import type { Inode } from "../volume.ts";
import { BitSet } from "./bit_set.ts";
import { SLOT_SIZE } from "./boot_sector.ts";
import { Chain, fixedRoot, type Region } from "./chain.ts";
import { Damage, type Disk } from "./disk.ts";
import { Attribute, Entry, getCluster, Lead, LEAVING, setCluster } from "./entry.ts";
import { Folder } from "./folder.ts";
import { type Name, parentEntry, readListing } from "./listing.ts";
import { Node } from "./node.ts";
import { Numbers, ROOT } from "./numbers.ts";
import { readShortName } from "./short_name.ts";
import { isDirty } from "./state.ts";
import { Survey } from "./survey.ts";
import type { Table } from "./table.ts";

/** Memory is counted in names, of about 200 bytes each. The largest folder has 65,536. */
const MOST_WEIGHT = 150_000;
const NODE_WEIGHT = 3;
const RUNS_PER_WEIGHT = 4;

/** The nodes of one volume. They are dropped only by `trim`. */
export class Nodes {
  readonly numbers = new Numbers();
  readonly root = new Node(ROOT, undefined);
  readonly #disk: Disk;
  readonly #table: Table;
  readonly #byInode = new Map<Inode, Node>([[ROOT, this.root]]);
  #weight = 0;
  /** The clusters that were met so far, and the files that they were met in. */
  #claims: { clusters: BitSet; owners: BitSet } | undefined = {
    clusters: new BitSet(),
    owners: new BitSet(),
  };
  #superseded: Set<number> | undefined;

  constructor(disk: Disk, table: Table) {
    this.#disk = disk;
    this.#table = table;
    this.root.entry.attributes = Attribute.DIRECTORY;
    setCluster(this.root.entry, disk.geometry.width, disk.geometry.rootCluster);
  }

  /** Whether it is time to write the batch and `trim`. */
  get heavy(): boolean {
    return this.#weight > MOST_WEIGHT;
  }

  /** Counts a change, for what it adds to a folder, a chain or the batch. */
  weighChange(): void {
    this.#weight++;
  }

  get(inode: Inode): Node {
    return this.#byInode.get(inode) ?? this.#load(inode);
  }

  /** The node that a name stands for. */
  of(name: Name): Node {
    return this.get(this.numbers.at(name.position));
  }

  /** A new node, with an entry of zeros. */
  add(inode: Inode, position: number): Node {
    const node = new Node(inode, position);
    this.#byInode.set(inode, node);
    this.#weight += NODE_WEIGHT;
    return node;
  }

  delete({ inode }: Node): void {
    this.#byInode.delete(inode);
    this.numbers.drop(inode);
  }

  held(): Node[] {
    return [...this.#byInode.values()].filter(({ holds }) => holds > 0);
  }

  /** The clusters of a file or a folder. */
  chain(node: Node): Chain {
    return node.chain ??= this.#loadChain(node);
  }

  /** Where a folder's slots are. */
  region(node: Node): Region {
    const fixed = node === this.root && this.#disk.geometry.rootSlots > 0;
    return fixed ? fixedRoot(this.#disk) : this.chain(node);
  }

  /** A folder's index. ENOTDIR for a file. */
  folder(node: Node): Folder {
    return node.folder ??= this.#loadFolder(node);
  }

  /** Notes that the volume has been surveyed and is sound. What was read before may be stale. */
  trust(): void {
    this.#claims = undefined;
    this.trim();
    for (const node of this.#byInode.values()) {
      node.chain = undefined;
      if (node.position !== undefined) this.#readEntry(node, node.position);
    }
  }

  /** Drops all but the held nodes. The batch must be empty. */
  trim(): void {
    for (const node of this.#byInode.values()) {
      node.folder = undefined;
      if (node.holds === 0 && node !== this.root) this.#byInode.delete(node.inode);
    }
    this.numbers.trim((inode) => this.#byInode.has(inode));
    this.#weight = 0;
  }

  #load(inode: Inode): Node {
    const { rootStart, size } = this.#disk.geometry;
    const position = this.numbers.positionOf(inode) ?? 0;
    const placed = Number.isInteger(inode) && position >= rootStart && position < size;
    const entry = placed ? this.#disk.view(Entry, position) : undefined;
    const leftBehind = !this.#claims && entry?.createdHundredths === LEAVING;
    if (!entry || leftBehind || entry.lead in Lead || entry.attributes & Attribute.LABEL) {
      throw new SystemError(Errno.ENOENT);
    }
    const node = this.add(inode, position);
    this.#readEntry(node, position);
    return node;
  }

  #readEntry(node: Node, position: number): void {
    node.bytes.set(this.#disk.view(Entry, position).bytes);
    if (node.entry.createdHundredths === LEAVING) node.entry.createdHundredths = 0;
  }

  #loadChain(node: Node): Chain {
    const chain = new Chain(this.#disk);
    const claims = this.#claims?.owners.has(node.inode) ? undefined : this.#claims;
    try {
      const fault = this.#follow(node, chain, claims?.clusters);
      if (fault) throw new Damage(`${describe(node)} ${fault}`);
    } catch (error) {
      // The next attempt must fail for the same reason, and no other file for this one's sake.
      for (const { first, count } of chain.runs) {
        for (let i = 0; i < count; i++) claims?.clusters.delete(first + i);
      }
      throw error;
    }
    claims?.owners.add(node.inode);
    this.#weight += Math.min(chain.runs.length, MOST_WEIGHT) / RUNS_PER_WEIGHT;
    return chain;
  }

  #follow(node: Node, chain: Chain, claims: BitSet | undefined): string | undefined {
    const disk = this.#disk;
    const first = getCluster(node.entry, disk.geometry.width);
    if (node.isFolder) return chain.followFolder(this.#table, first, claims);
    const needed = disk.clustersFor(node.entry.size);
    // After a power cut, what lies past a file's size is not to be believed.
    const exact = this.#claims && isDirty(disk, this.#table);
    const next = chain.follow(this.#table, first, exact ? needed : disk.geometry.clusters, claims);
    const sound = chain.length >= needed && (exact || !disk.isCluster(next));
    return sound ? undefined : chain.fault(next);
  }

  #loadFolder(node: Node): Folder {
    if (!node.isFolder) throw new SystemError(Errno.ENOTDIR);
    const region = this.region(node);
    if (node !== this.root) parentEntry(this.#disk, this.chain(node).first);
    const listing = readListing(this.#disk, region);
    if (this.#claims) listing.names = listing.names.filter((name) => !this.#isSuperseded(name));
    this.#weight += NODE_WEIGHT + listing.names.length + listing.used.length / SLOT_SIZE;
    return new Folder(this.#disk, region, listing);
  }

  /** A rename that a power cut left half done shows the one name that recovery will keep. */
  #isSuperseded({ position }: Name): boolean {
    if (this.#disk.view(Entry, position).createdHundredths !== LEAVING) return false;
    this.#superseded ??= new Survey(this.#disk, this.#table).superseded;
    return this.#superseded.has(position);
  }
}

function describe(node: Node): string {
  if (node.inode === ROOT) return "the root folder";
  const name = printable(readShortName(node.bytes, 0, node.entry.caseFlags));
  return `${node.isFolder ? "the folder" : "the file"} ${name}`;
}
