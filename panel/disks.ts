/** The disks: which sectors move, what is on each volume, and the faults that a page can give them. */
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import { MAX_SPOILED, type Probe, SECTOR_SIZE, type Site } from "../machine/probe/probe.ts";
import type { BlockView, FileView, Light, Picture, Span, State, Volume } from "./protocol.ts";

/** How many cells a picture has at most. */
const CELLS = 64 * 16;
const MOST_LIGHTS = 256;
/** A volume is surveyed again once its writes have stopped for so long, or have gone on for so long. */
const QUIET_MS = 250;
const STALEST_MS = 3000;
/** Of the root's drive, the first so many transfers are remembered. */
const MOST_TOUCHED = 4096;

/** The disks of one machine. */
export class Disks {
  readonly #probe: Probe;
  readonly #versions = new Map<string, number>();
  /** When each drive's first and last writes since its version were seen. */
  readonly #written = new Map<string, { first: number; last: number }>();
  readonly #root: Site;
  readonly #touched: Span[] = [];

  constructor(probe: Probe) {
    this.#probe = probe;
    this.#root = this.#site(this.volumes().find(({ path }) => path === "/disk")!.name);
  }

  get spoiled(): State["spoiled"] {
    return this.#probe.tap.spoiled;
  }

  volumes(): Volume[] {
    const { mounts } = this.#probe.machine.kernel.tree;
    return this.#probe.volumes.map(({ name, type, drive, partition }) => ({
      name,
      type,
      drive,
      path: mounts.find(({ info }) => info.device === name)?.path ?? "",
      start: partition?.start ?? 0,
      version: this.#versions.get(drive) ?? 0,
    }));
  }

  /** The name of the volume that a byte of a drive is in. */
  volumeAt(drive: string, at: number): string | undefined {
    return this.#probe.volumes.find(({ partition: part, ...it }) =>
      it.drive === drive && (!part || at >= part.start && at < part.start + part.size)
    )?.name;
  }

  /** What has moved since the last call, with neighbours joined. */
  takeLights(): Light[] {
    const lights: Light[] = [];
    const now = performance.now();
    for (const { drive, sector, sectors, writing } of this.#probe.tap.takeTransfers()) {
      const [start, count] = [sector * SECTOR_SIZE, sectors * SECTOR_SIZE];
      const last = lights.at(-1);
      if (last?.drive === drive && last.writing === writing && last.start + last.count === start) {
        last.count += count;
      } else lights.push({ drive, start, count, writing });
      if (writing) this.#written.set(drive, { first: now, ...this.#written.get(drive), last: now });
    }
    for (const [drive, { first, last }] of this.#written) {
      if (now - last < QUIET_MS && now - first < STALEST_MS) continue;
      this.#written.delete(drive);
      this.#versions.set(drive, (this.#versions.get(drive) ?? 0) + 1);
    }
    for (const { drive, start, count } of lights) {
      if (drive !== this.#root.drive || this.#touched.length === MOST_TOUCHED) continue;
      this.#touched.push({ start: start - (this.#root.partition?.start ?? 0), count });
    }
    return lights.slice(-MOST_LIGHTS);
  }

  picture(volume: string, start: number, count: number): Promise<Picture> {
    return this.#probe.survey(...this.#now(volume), "picture", { start, count }, CELLS);
  }

  file(volume: string, path: string): Promise<FileView> {
    return this.#probe.survey(...this.#now(volume), "file", path);
  }

  block(volume: string, block: number): Promise<BlockView> {
    return this.#probe.survey(...this.#now(volume), "block", block);
  }

  async unreadFile(): Promise<string | undefined> {
    const path = await this.#probe.survey(
      ...this.#now(this.#root.name),
      "untouched",
      this.#touched,
    );
    return path && `/disk${path}`;
  }

  /** Makes a sector bad, or good again. Its bytes stay as they are. */
  mark(name: string, sector: number, bad: boolean): void {
    const { tap, machine } = this.#probe;
    const { drive } = machine.drives.find(({ drive }) => drive === name) ??
      refuse(`There is no disk in ${name}`);
    const last = tap.sectorsOf(drive) - 1;
    if (sector > last) refuse(`The last sector of ${drive} is ${last}`);
    const others = tap.spoiled.filter((it) => it.drive !== drive || it.sector !== sector);
    if (bad && others.length === MAX_SPOILED) refuse(`At most ${MAX_SPOILED} can be spoiled`);
    tap.spoiled = bad ? [...others, { drive, sector }] : others;
  }

  cutPower(): void {
    this.#probe.tap.cutPower();
  }

  #site(volume: string): Site {
    return this.#probe.volumes.find(({ name }) => name === volume) ??
      refuse(`There is no volume ${volume}`);
  }

  #now(volume: string): [site: Site, version: number] {
    const site = this.#site(volume);
    return [site, this.#versions.get(site.drive) ?? 0];
  }
}

function refuse(reason: string): never {
  throw new SystemError(Errno.EINVAL, reason);
}
