/**
 * The map of a volume: every block is in exactly one area, and every area of a file knows its file.
 *
 * It is made by one walk from the root. Damage, or a write that is half done, costs only the file
 * that has it, whose blocks then show as taken by nobody.
 */
import { SystemError } from "../../kernel/abi/errno.ts";
import type { Area, Entry, Span, VolumeLayout } from "./layout.ts";

/** The walk ends after so many names. */
const MAX_FILES = 100_000;

/** A file that the walk has found. */
export interface MappedFile extends Entry {
  path: string;
  size: number;
  areas: Area[];
  children: MappedFile[];
}

/** An area, or the part of one from its block number `skipped` on. */
export interface MappedArea extends Area {
  file?: MappedFile;
  skipped?: number;
}

/** One volume at one moment. */
export class VolumeMap {
  /** In order, and with no gaps. */
  readonly areas: MappedArea[] = [];
  readonly files = new Map<string, MappedFile>();
  /** What the map lacks, if anything. */
  flaw: string | undefined;

  constructor(readonly layout: VolumeLayout) {
    const claims: MappedArea[] = [];
    const taken: Span[] = [];
    this.#tolerating(() => {
      for (const area of layout.fixedAreas()) claims.push(area);
    });
    this.#walk(claims);
    this.#tolerating(() => {
      for (const span of layout.taken()) taken.push(span);
    });
    this.#arrange(claims, taken);
  }

  /** The area that a block of the volume is in. */
  areaAt(block: number): MappedArea {
    return this.areas.find(({ start, count }) => block < start + count)!;
  }

  #walk(claims: MappedArea[]): void {
    const { layout, files } = this;
    const seen = new Set<number>();
    const add = (entry: Entry, path: string): MappedFile => {
      const file = { ...entry, path, size: 0, areas: [], children: [] };
      files.set(path, file);
      return file;
    };
    add({ name: "", number: layout.root, isFolder: true }, "/");
    // A map's iterator also reaches what is added on the way.
    for (const [path, file] of files) {
      this.#tolerating(() => {
        Object.assign(file, layout.file(file, path));
        if (seen.has(file.number)) return;
        seen.add(file.number);
        for (const area of file.areas) claims.push({ ...area, file });
        for (const entry of file.isFolder ? layout.list(file.number) : []) {
          if (files.size < MAX_FILES) {
            file.children.push(add(entry, `${path === "/" ? "" : path}/${entry.name}`));
          } else return void (this.flaw ??= `Only the first ${MAX_FILES} files are shown.`);
        }
      });
    }
  }

  /** Of two claims on a block, the one that starts first has it. */
  #arrange(claims: MappedArea[], taken: Span[]): void {
    const { blockCount } = this.layout;
    let reached = 0;
    const extend = (end: number, area: Omit<MappedArea, keyof Span>): void => {
      const count = Math.min(end, blockCount) - reached;
      if (count <= 0) return;
      this.areas.push({ ...area, start: reached, count });
      reached += count;
    };
    let next = 0;
    const fillGap = (end: number): void => {
      for (let span; (span = taken[next]) && span.start < end; next++) {
        extend(span.start, { kind: "free", label: "free" });
        const label = "marked as taken, but no file with a name has it";
        extend(Math.min(span.start + span.count, end), { kind: "data", label });
        if (span.start + span.count > end) break;
      }
      extend(end, { kind: "free", label: "free" });
    };
    for (const claim of claims.sort((a, b) => a.start - b.start)) {
      fillGap(claim.start);
      extend(claim.start + claim.count, { ...claim, skipped: reached - claim.start });
    }
    fillGap(blockCount);
  }

  #tolerating(step: () => void): void {
    try {
      step();
    } catch (error) {
      if (!(error instanceof SystemError)) throw error;
      this.flaw ??= `${error.message}, or is in the middle of a change.`;
    }
  }
}
