/** The commands that read an image: `image info`, `ls`, `get` and `check`. */
import { onHost } from "../../host/errors.ts";
import { type ImageEntry, listEntries } from "../edit/entries.ts";
import { get, stream, treeSize } from "../edit/get.ts";
import { about, find } from "../edit/paths.ts";
import { describeImage, type VolumeInfo } from "../describe.ts";
import { type Mounted, mountImage, openVolume } from "../mount.ts";
import { formatSize, print, printJson, warn } from "./output.ts";
import { Watcher } from "./watcher.ts";

interface Flags {
  partition?: number;
  json?: boolean;
  repair?: boolean;
}

const KIND_LETTERS = { file: "-", folder: "d", link: "l", special: "?" };
const MS_PER_MINUTE = 60_000;
const PERMISSION_LETTERS = "rwxrwxrwx";

/** `image info`. Without `--partition`, it describes every partition. */
export async function infoCommand(image: string, flags: Flags): Promise<void> {
  const info = await describeImage(image, flags);
  if (flags.json) return printJson(info);
  if (!("partitions" in info)) return print(volumeLines(info));
  const lines = [`${info.type.toUpperCase()} partition table, ${formatSize(info.size)}`];
  for (const { number, start, size, volume, error } of info.partitions) {
    lines.push("", `partition ${number}: ${formatSize(size)} from byte ${start}`);
    lines.push(...(volume ? volumeLines(volume) : [error]).map((line) => `  ${line}`));
  }
  print(lines);
}

/** `image ls`. */
export async function lsCommand(image: string, path: string, flags: Flags): Promise<void> {
  using mounted = await mountToRead(image, flags);
  const entries = listEntries(mounted.volume, path);
  if (flags.json) return printJson(entries);
  const width = entries.reduce((most, { size }) => Math.max(most, String(size).length), 0);
  print(entries.map((entry) => entryLine(entry, width)));
}

/** `image get`. It returns the exit status. */
export async function getCommand(image: string, path: string, hostPath: string, flags: Flags) {
  using mounted = await mountToRead(image, flags);
  const { volume } = mounted;
  const { file } = find(volume, path, hostPath === "-");
  using watcher = new Watcher(() => treeSize(volume, file));
  const options = watcher.optionsFor([image]);
  if (hostPath === "-") {
    // A bar would be drawn in the middle of the file.
    const advance = Deno.stdout.isTerminal() ? undefined : options.advance;
    onHost("standard output", () => about(path, () => stream(volume, file, Deno.stdout, advance)));
  } else get(volume, path, hostPath, options);
  return watcher.status;
}

/** `image check`. It returns the exit status: 0 if the volume is sound, or has been made so. */
export async function checkCommand(image: string, { partition, repair = false }: Flags) {
  using disk = await openVolume(image, { partition, readOnly: !repair });
  const problems = about(image, () => disk.fileSystem.check(disk.device, { repair }));
  const mendable = problems.every((problem) => problem.mendable);
  const count = problems.length === 1 ? "1 problem" : `${problems.length} problems`;
  let verdict = `${count}, which --repair can mend`;
  if (problems.length === 0) verdict = `a sound ${disk.type} volume`;
  else if (!mendable) verdict = `${count}; only fsck can mend such damage, and nothing was changed`;
  else if (repair) verdict = `${count}, now mended`;
  print([...problems.map(({ description }) => description), `${image}: ${verdict}`]);
  return problems.length === 0 || mendable && repair ? 0 : 1;
}

function mountToRead(image: string, { partition }: Flags): Promise<Mounted> {
  const notify = (message: string) => warn(`${image}: ${message}`);
  return mountImage(image, { partition, readOnly: true, notify });
}

function volumeLines(info: VolumeInfo): string[] {
  const bytes = (size: number) => `${formatSize(size)} (${size} bytes)`;
  const rows = [
    ["type", info.type],
    ["label", info.label || "(none)"],
    ["size", bytes(info.size)],
    ["used", bytes(info.size - info.free)],
    ["free", bytes(info.free)],
    [info.type === "ext2" ? "block" : "cluster", `${info.blockSize} bytes`],
    ...info.files > 0 ? [["inodes", `${info.files}, of which ${info.freeFiles} are free`]] : [],
    ...info.notices.map((notice) => ["notice", notice]),
  ];
  return rows.map(([name, value]) => `${name!.padEnd("cluster".length)}  ${value}`);
}

/** A line like those of `ls -l`. */
function entryLine({ name, kind, mode, size, modified, target }: ImageEntry, width: number) {
  const permissions = [...PERMISSION_LETTERS]
    .map((letter, at, all) => mode >> all.length - 1 - at & 1 ? letter : "-").join("");
  const local = new Date(modified.getTime() - modified.getTimezoneOffset() * MS_PER_MINUTE);
  const time = local.toISOString().replace("T", " ").replace(/:\d\d\.\d+Z$/, "");
  const shown = target === undefined ? name : `${name} -> ${target}`;
  return `${KIND_LETTERS[kind]}${permissions} ${String(size).padStart(width)} ${time} ${shown}`;
}
