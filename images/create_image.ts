/**
 * Makes a new image: one volume, or a table and its partitions.
 *
 * All the contents are walked once before anything is made, since the sizes follow from them. The
 * image is then built as a draft, so a failure leaves the old file, or none.
 */
import { openPartition, SECTOR } from "../fs/partitions/partition.ts";
import { PathError } from "../host/errors.ts";
import { openImageFile } from "../hw/host/disk/image_file.ts";
import { Errno, SystemError } from "../kernel/abi/errno.ts";
import { loadCodePage } from "./code_pages.ts";
import { makeIds } from "./create/ids.ts";
import { type Filled, NewVolume, readBootCode, type Workshop } from "./create/new_volume.ts";
import type { CreateOptions, PartitionOptions, VolumeOptions } from "./create/options.ts";
import { aligned, NewTable } from "./create/table.ts";
import { Draft } from "./draft.ts";
import { about } from "./edit/paths.ts";
import { checkOwner } from "./edit/set.ts";
import { fixedTime } from "./fixed_time.ts";
import { isUnix, TYPES } from "./formats.ts";
import { attend, type Job } from "./job.ts";

/** What only Hornero's own code asks for. */
interface Hooks extends Pick<Filled, "fill"> {
  /** Hears that more bytes have been copied, and how many there are in all. */
  advance?: ((bytes: number, total: number) => void) | undefined;
}

/** Makes a sparse image. Throws a `SystemError` that names the file and the cause. */
export async function createImage(path: string, options: CreateOptions & Hooks): Promise<void> {
  const { table: type, parts = [], force, signal, notify, advance } = options;
  about(path, () => checkOptions(options));
  const table = type && about(path, () => new NewTable(type, parts, options.uuid));
  using stack = new DisposableStack();
  const draft = stack.use(new Draft(path));
  if (draft.replaces && !force) {
    throw new PathError(path, Errno.EEXIST, "exists; --force replaces it");
  }
  // The lock keeps a running machine from having its disk replaced.
  const lock = stack.use(new DisposableStack());
  if (draft.replaces) lock.adopt(openImageFile(path, { readOnly: false }), (old) => old.flush());

  // Notices wait, so that a failure is the only line. Both walks give some, and once is enough.
  const notices = new Set<string>();
  const time = fixedTime();
  const shop: Workshop = {
    images: draft.images,
    time,
    ids: await makeIds(time),
    codePage: await loadCodePage(options.codePage),
    notify: (message) => notices.add(message),
    advance: advance &&
      ((bytes) => advance(bytes, volumes.reduce((sum, it) => sum + (it?.bytes ?? 0), 0))),
    stack,
  };
  shop.ids.absorb?.([type, options.codePage, ...[options, ...parts].map(figuresOf)]);
  const volumes = table
    ? parts.map((part, index) =>
      part.fs && new NewVolume(`${path}: part ${index + 1}`, volumeIn(part, options, table), shop)
    )
    : [new NewVolume(path, options as Filled, shop)];

  function* build(): Job {
    const sizes: number[] = [];
    for (const [index, volume] of volumes.entries()) {
      sizes.push(volume ? yield* volume.measure() : Number(parts[index]!.size) || SECTOR);
    }
    if (table) yield* buildDisk(table, sizes);
    else {
      const [start, size] = [options.offset ?? 0, sizes[0]!];
      yield* volumes[0]!.make(openPartition(draft.open(start + size), { start, size }), start);
    }
    yield* draft.commit(lock);
  }

  function* buildDisk(table: NewTable, least: number[]): Job {
    const bootCode = readBootCode(options.bootSector);
    shop.ids.absorb?.([bootCode]);
    const sizes = least.map((size, index) => size === parts[index]!.size ? size : aligned(size));
    const wanted = options.size === "auto" ? undefined : options.size;
    const fillsDisk = parts.at(-1)!.size === undefined;
    const { slots, size } = about(path, () => table.place(sizes, wanted, fillsDisk));
    const disk = draft.open(size);
    about(path, () => table.write(disk, slots, shop.ids.idFor, bootCode));
    for (const [index, slot] of slots.entries()) {
      if (volumes[index]) yield* volumes[index].make(openPartition(disk, slot), slot.start);
    }
  }

  await attend(build(), signal);
  for (const notice of notices) notify?.(notice);
}

/** A partition's volume, with what the whole disk's options say of it. */
function volumeIn(
  part: PartitionOptions,
  { owner, inodes, blockSize }: CreateOptions,
  table: NewTable,
) {
  const hasInodes = isUnix(part.fs!);
  // FAT cannot hold a GUID, so there it names only the partition.
  const uuid = !hasInodes && table.isGuid(part.uuid) ? undefined : part.uuid;
  return { ...hasInodes && { owner, inodes }, blockSize, ...part, uuid } as Filled;
}

/** The options that decide an image's bytes. The paths of its sources do not. */
function figuresOf(options: PartitionOptions): unknown[] {
  const { fs, size, label, uuid, inodes, blockSize, owner, type, name, boot } = options;
  return [fs, size, label, uuid, inodes, blockSize, owner, type, name, boot];
}

function checkOptions(options: CreateOptions): void {
  const { table, parts = [], fs, from, label, system, offset = 0 } = options;
  if (!(offset >= 0) || offset % SECTOR !== 0) {
    refuse(`An offset is whole sectors of ${SECTOR} bytes`);
  }
  [options, ...parts].forEach(checkVolume);
  if (table === undefined) {
    if (parts.length > 0) refuse("--part needs --table gpt or --table mbr");
    if (fs === undefined) refuse("needs --fs, or --table and --part");
    return;
  }
  if (table !== "gpt" && table !== "mbr") refuse(`"${table}" is not a table: give gpt or mbr`);
  if (offset > 0) refuse("A table must be at the start of its disk");
  if (parts.length === 0) refuse("--table needs at least one --part");
  if (fs ?? from ?? label ?? system) {
    refuse("With --table, fs, from, label and system go in a --part");
  }
  for (const part of parts.filter(({ fs }) => fs === undefined)) {
    const isRest = part === parts.at(-1) && typeof options.size === "number" && !part.size;
    if (part.from ?? part.system ?? part.bootSector) refuse("A part that has contents needs fs=");
    if (typeof part.size !== "number" && !isRest) refuse("A part with no fs= needs size=");
  }
}

function checkVolume({ fs, size = "auto", inodes, owner }: VolumeOptions): void {
  checkOwner(owner);
  if (fs !== undefined && !TYPES.includes(fs)) refuse(`"${fs}" is not one of ${TYPES.join(", ")}`);
  if (size !== "auto" && !(Number.isSafeInteger(size) && size > 0 && size % SECTOR === 0)) {
    refuse(`A size is "auto", or a number of bytes that is whole sectors of ${SECTOR}`);
  }
  if (fs && !isUnix(fs) && inodes !== undefined) refuse("FAT has no inodes to count");
}

function refuse(message: string): never {
  throw new SystemError(Errno.EINVAL, message);
}
