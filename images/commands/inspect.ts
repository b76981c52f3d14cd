/** The commands that describe an image: `image info`, `ls` and `check`. */
import {
  checkImage,
  describeImage,
  type DiskInfo,
  type VolumeInfo,
  volumesToChoose,
} from "../describe.ts";
import { FLAG_LETTERS, type ImageEntry, listAll, listEntries, listTree } from "../edit/entries.ts";
import { isUnix } from "../formats.ts";
import { mountImage, type VolumeChoice } from "../mount.ts";
import { PARTITION_TYPES } from "../partition_types.ts";
import { formatSize, print, printJson, warn } from "./output.ts";
import { untilSignal } from "./signals.ts";

interface Flags extends VolumeChoice {
  json?: boolean;
  recursive?: boolean;
  repair?: boolean;
}

const KIND_LETTERS = { file: "-", folder: "d", link: "l", special: "?" };
const MS_PER_MINUTE = 60_000;
const PERMISSION_LETTERS = "rwxrwxrwx";
/** Set-user-id, set-group-id and sticky. Each shows in the place of an `x`. */
const SPECIAL_BITS = [[0o4000, 2, "s"], [0o2000, 5, "s"], [0o1000, 8, "t"]] as const;

/** `image info`. Without `--partition`, it describes every partition. */
export async function infoCommand(image: string, flags: Flags): Promise<void> {
  const info = await describeImage(image, { ...flags, notify: aboutImage(image) });
  if (flags.json) printJson(info);
  else print("partitions" in info ? diskLines(info) : volumeLines(info));
}

/** `image ls`. */
export async function lsCommand(image: string, path: string, flags: Flags): Promise<void> {
  using mounted = await mountImage(image, { ...flags, readOnly: true, notify: aboutImage(image) });
  const { volume } = mounted;
  if (flags.json) return printJson((flags.recursive ? listAll : listEntries)(volume, path));
  if (!flags.recursive) return print(entryLines(listEntries(volume, path)));
  for (const [folder, entries] of listTree(volume, path)) {
    print([...folder === path ? [] : [""], `${folder}:`, ...entryLines(entries)]);
  }
}

/** `image check`, for the chosen volume or for all. Its status is 0 if each is sound, or made so. */
export function checkCommand(image: string, flags: Flags): Promise<number> {
  const check = async () => {
    const numbers = volumesToChoose(image, flags);
    const notices = new Set<string>();
    let status = 0;
    for (const partition of numbers.length > 0 ? numbers : [flags.partition]) {
      const notify = (message: string) => notices.add(message);
      const { type, problems } = await checkImage(image, { ...flags, partition, notify });
      const name = numbers.length > 0 ? `${image}: partition ${partition}` : image;
      const mendable = problems.every((problem) => problem.mendable);
      const count = problems.length === 1 ? "1 problem" : `${problems.length} problems`;
      let verdict = `${count}, which --repair can mend`;
      if (problems.length === 0) verdict = `a sound ${type} volume`;
      else if (!mendable) {
        verdict = `${count}; only fsck can mend such damage, and nothing was changed`;
      } else if (flags.repair) verdict = `${count}, now mended`;
      print([...problems.map(({ description }) => description), `${name}: ${verdict}`]);
      if (problems.length > 0 && !(mendable && flags.repair)) status = 1;
    }
    notices.forEach(aboutImage(image));
    return status;
  };
  return flags.repair ? untilSignal(check) : check();
}

function aboutImage(image: string): (message: string) => void {
  return (message) => warn(`${image}: ${message}`);
}

function diskLines({ type: table, size, uuid, partitions, notices }: DiskInfo): string[] {
  const lines = [`${table.toUpperCase()} partition table, ${formatSize(size)}`, `disk id ${uuid}`];
  lines.push(...notices.map((notice) => `notice: ${notice}`));
  for (const { number, start, size, type, uuid, name, bootable, volume, error } of partitions) {
    const title = [...PARTITION_TYPES.values()].find((it) => it[table] === type)?.title;
    const marks = [title ?? `type ${type}`, name && `named "${name}"`, bootable && "bootable"];
    lines.push("", `partition ${number}: ${formatSize(size)} from byte ${start}`);
    lines.push(`  ${[...marks.filter(Boolean), `PARTUUID ${uuid}`].join(", ")}`);
    lines.push(...(volume ? volumeLines(volume) : [error]).map((line) => `  ${line}`));
  }
  return lines;
}

function volumeLines(info: VolumeInfo): string[] {
  const bytes = (size: number) => `${formatSize(size)} (${size} bytes)`;
  const rows = [
    ["type", info.type],
    ["label", info.label || "(none)"],
    ["uuid", info.uuid ?? "(none)"],
    ["size", bytes(info.size)],
    ["used", bytes(info.size - info.free)],
    ["free", bytes(info.free)],
    [isUnix(info.type) ? "block" : "cluster", `${info.blockSize} bytes`],
    ...info.files > 0 ? [["inodes", `${info.files}, of which ${info.freeFiles} are free`]] : [],
    ...info.notices.map((notice) => ["notice", notice]),
  ];
  return rows.map(([name, value]) => `${name!.padEnd("cluster".length)}  ${value}`);
}

/** Lines like those of `ls -ln`. On FAT, the flags stand in the place of the owner. */
function entryLines(entries: ImageEntry[]): string[] {
  const rows = entries.map(({ uid, gid, attributes, size, device }) => [
    attributes === undefined
      ? `${uid}:${gid}`
      : Object.keys(FLAG_LETTERS).map((it) => attributes.includes(it) ? it : "-").join(""),
    device ? `${device.major}, ${device.minor}` : String(size),
  ]);
  const widths = [0, 1].map((at) => rows.reduce((most, row) => Math.max(most, row[at]!.length), 0));
  return entries.map((entry, index) => {
    const { name, modified, target } = entry;
    const [owner, size] = rows[index]!.map((cell, at) => cell.padStart(widths[at]!));
    const local = new Date(modified.getTime() - modified.getTimezoneOffset() * MS_PER_MINUTE);
    const time = local.toISOString().replace("T", " ").replace(/:\d\d\.\d+Z$/, "");
    const shown = target === undefined ? name : `${name} -> ${target}`;
    return `${modeLetters(entry)} ${owner} ${size} ${time} ${shown}`;
  });
}

function modeLetters({ kind, special, mode }: ImageEntry): string {
  const letters = [...PERMISSION_LETTERS]
    .map((letter, at, all) => mode >> all.length - 1 - at & 1 ? letter : "-");
  for (const [bit, at, letter] of SPECIAL_BITS) {
    if (mode & bit) letters[at] = letters[at] === "x" ? letter : letter.toUpperCase();
  }
  return (special?.[0] ?? KIND_LETTERS[kind]) + letters.join("");
}
