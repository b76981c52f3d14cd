/** How the values of `image`'s options are typed. */
import type { PartitionOptions } from "../images/create/options.ts";
import type { Owner } from "../images/edit/plant.ts";
import { CODE_PAGES, MOST_ID, TYPES } from "../images/formats.ts";
import { hostPath, hostPathOrStream, parseBytes, parseSize } from "./arguments.ts";
import { InvalidArgumentError } from "./parser/command.ts";

/** The keys of a `--part` that take a value. */
const PART_KEYS: Record<string, (text: string) => unknown> = {
  fs: (text) =>
    TYPES.some((it) => it === text) ? text : refuse(`fs= is one of ${TYPES.join(", ")}.`),
  size: parseSizeOrAuto,
  from: hostPathOrStream,
  label: String,
  uuid: String,
  type: String,
  name: String,
  inodes: parseCount,
  owner: parseOwner,
  "block-size": parseBytes,
  "boot-sector": hostPath,
};
const PART_FLAGS = ["boot", "system"];

export function hostPaths(text: string, earlier: string[] = []): string[] {
  earlier.push(hostPathOrStream(text));
  return earlier;
}

export function parseSizeOrAuto(text: string): number | "auto" {
  return text === "auto" ? text : parseSize(text);
}

export function parsePartition(text: string): number {
  return /^[1-9]\d{0,2}$/.test(text) ? Number(text) : refuse("Partitions count from 1.");
}

export function parseCount(text: string): number {
  return /^[1-9]\d{0,9}$/.test(text) ? Number(text) : refuse("It must be a whole number above 0.");
}

export function parseCodePage(text: string): number {
  const number = Number(text.replace(/^cp/i, ""));
  return CODE_PAGES.includes(number) ? number : refuse(`They are ${CODE_PAGES.join(", ")}.`);
}

/** `UID:GID`, or either alone, as `chown` takes them. */
export function parseOwner(text: string): Owner {
  const [, uid, gid] = /^(\d+)?(?::(\d+))?$/.exec(text) ?? [];
  if (!(uid ?? gid) || [uid, gid].some((id) => Number(id) > MOST_ID)) {
    refuse("An owner is numbers, such as 1000:1000.");
  }
  return { ...uid && { uid: Number(uid) }, ...gid && { gid: Number(gid) } };
}

/** Adds one `--part` to the earlier ones. In a value, a comma is written twice. */
export function parsePart(spec: string, earlier: PartitionOptions[] = []): PartitionOptions[] {
  const part: Record<string, unknown> = {};
  for (const [field] of spec.matchAll(/(?:[^,]|,,)+/g)) {
    const [, key = "", value] = /^\s*([^=]*)(?:=(.*))?$/s.exec(field.replaceAll(",,", ","))!;
    const isKnown = value === undefined ? PART_FLAGS.includes(key) : Object.hasOwn(PART_KEYS, key);
    if (!isKnown) {
      const known = [...Object.keys(PART_KEYS).map((key) => `${key}=`), ...PART_FLAGS];
      refuse(`"${field}" is none of ${known.join(", ")}.`);
    }
    const name = key.replace(/-(.)/, (_, letter) => letter.toUpperCase());
    if (name in part) refuse(`It has ${key} twice.`);
    part[name] = value === undefined || PART_KEYS[key]!(value);
  }
  return [...earlier, part];
}

function refuse(why: string): never {
  throw new InvalidArgumentError(why);
}
