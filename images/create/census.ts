/** A first walk through what a new volume will hold, from which its size and its inodes follow. */
import type { Contents, PlannedFile, Range } from "../../fs/volume.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { textSize } from "../../kernel/abi/text.ts";
import { attempt } from "../edit/copy.ts";
import { dataRuns } from "../edit/files.ts";
import type { Job } from "../job.ts";
import { type Item, type Source, split } from "../sources/item.ts";
import type { Ids } from "./ids.ts";

/** What a census must find out. */
export interface CensusOptions {
  /** Without links, each link takes as much room as its file. */
  hasLinks: boolean;
  /** Whether zeros will become holes, and the size depends on it. Large files are then read. */
  findsHoles: boolean;
  /** If there is one, it gets every item and every byte. */
  absorb: Ids["absorb"];
  latest: bigint | undefined;
}

const LARGE_FILE = 1024 * 1024;
const MOST_LINKS = 40;

/** The tally of one volume's contents. */
export class Census {
  /** The size of all its files. */
  bytes = 0;
  readonly #folders = new Map<string, string[]>([["", []]]);
  readonly #files: PlannedFile[] = [];
  readonly #attributes: number[] = [];
  /** Without links: the size of each file, and where each link leads. */
  readonly #sizes = new Map<string, number>();
  readonly #links = new Map<string, string>();

  constructor(readonly options: CensusOptions) {}

  get contents(): Contents {
    const copies = Array.from(this.#links.keys(), (path) => this.#sizes.get(this.#follow(path)))
      .map((size = 0) => ({ kind: FileKind.FILE, size }));
    const files = this.#files.concat(copies);
    return { folders: [...this.#folders.values()], files, attributes: this.#attributes };
  }

  /** Counts all of a source. */
  take(source: Source): Job {
    return source.walk((path, origin, look) => attempt({}, origin, origin, this.#look(path, look)));
  }

  /** Counts one item. */
  add(path: string, { kind, size, target, sameAs, extended }: Item, data?: Range[]): void {
    if (kind === FileKind.DIRECTORY) this.#folder(path);
    else this.#folder(split(path)[0]).push(split(path)[1]);
    if (extended?.size) {
      this.#attributes.push(
        [...extended].reduce((sum, [name, { length }]) => sum + name.length + length, 0),
      );
    }
    this.bytes += size;
    const link = sameAs === undefined ? target : `/${sameAs}`;
    if (!this.options.hasLinks && link !== undefined) this.#links.set(path, link);
    else if (kind !== FileKind.DIRECTORY && sameAs === undefined) {
      this.#files.push({ kind, size: target === undefined ? size : textSize(target), data });
      if (!this.options.hasLinks) this.#sizes.set(path, size);
    }
  }

  *#look(path: string, look: () => Item | undefined): Job {
    const item = look();
    if (!item) return;
    const { absorb, findsHoles, latest = 0n } = this.options;
    const { kind, size, mode, uid, gid, modified = 0n, target, sameAs, device, extended } = item;
    const time = modified < latest ? modified : latest;
    absorb?.([path, kind, size, mode, uid, gid, time, target, sameAs, device, extended]);
    const data: Range[] | undefined = findsHoles && size >= LARGE_FILE ? [] : undefined;
    const write = (position: number, bytes: Uint8Array) => {
      for (const run of dataRuns(bytes)) {
        const [start, end, last] = [position + run.start, position + run.end, data?.at(-1)];
        absorb?.([start]);
        absorb?.(bytes.subarray(run.start, run.end));
        if (last?.end === start) last.end = end;
        else data?.push({ start, end });
      }
    };
    if (kind === FileKind.FILE && sameAs === undefined && (absorb || data)) {
      yield* item.pour!({ write });
    }
    this.add(path, item, data ?? item.data);
  }

  /** The names in a folder. An archive need not list the folders that its files are in. */
  #folder(path: string): string[] {
    const missing = [];
    for (let at = path; !this.#folders.has(at); at = split(at)[0]) missing.push(at);
    for (const at of missing.reverse()) {
      this.#folders.get(split(at)[0])!.push(split(at)[1]);
      this.#folders.set(at, []);
    }
    return this.#folders.get(path)!;
  }

  #follow(path: string): string {
    for (let count = 0, target; count < MOST_LINKS && (target = this.#links.get(path)); count++) {
      const parts = target.startsWith("/") ? [] : split(path)[0].split("/").filter(Boolean);
      for (const part of target.split("/")) {
        if (part === "..") parts.pop();
        else if (part !== "" && part !== ".") parts.push(part);
      }
      path = parts.join("/");
    }
    return path;
  }
}
