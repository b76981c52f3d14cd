/**
 * Makes an empty volume. The same options give the same bytes, in any time zone.
 *
 * The boot sector is written last, so a format that is cut short leaves nothing that would mount.
 */
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import { check, Errno, SystemError } from "../../kernel/abi/errno.ts";
import { getU32, setU32 } from "../../kernel/abi/data/layout.ts";
import { printable } from "../../kernel/abi/text.ts";
import type { FormatOptions } from "../volume.ts";
import {
  BOOT_SIGNATURE,
  BootSector,
  EXTENDED_RECORD_AT,
  EXTENDED_SIGNATURE,
  ExtendedRecord,
  FIRST_CLUSTER,
  type Geometry,
  INFO_SIGNATURES,
  InfoSector,
  readGeometry,
  type Width,
} from "./boot_sector.ts";
import { SECTOR } from "./disk.ts";
import { Attribute, Entry, SHORT_NAME_SIZE } from "./entry.ts";
import { FAT_COUNT, HARD_DISK_MEDIA, type Plan, planVolume } from "./plan.ts";
import { ascii } from "./short_name.ts";
import { NO_LABEL } from "./state.ts";
import { ENTRY_MASK } from "./table.ts";
import { toUniversalStamp } from "./time.ts";

const WIDTHS: Record<string, Width> = { fat12: 12, fat16: 16, fat32: 32 };
const LABEL = /^(?! )[\w !#$%&'()@^`{}~-]{0,11}$/;
const INFO_SECTOR = 1;
/** FAT32 keeps a copy of its first sectors from here on. */
const BACKUP_SECTOR = 6;
const FIRST_HARD_DRIVE = 0x80;
const MAX_SECTORS_16 = 0xffff;
const ZEROS_AT_ONCE = 1024 * 1024;

const JUMP_SHORT = 0xeb;
const JUMP_SIZE = 2;
const NOP = 0x90;
/** `int 0x18` tells the BIOS to try the next disk. If it comes back: `hlt`, for ever. */
const BOOT_CODE = [0xcd, 0x18, 0xf4, 0xeb, 0xfd];

/** Throws, before it writes, if the size or the label does not suit the type. */
export function format(device: BlockDevice, options: FormatOptions): void {
  const width = WIDTHS[options.type];
  if (!width || device.sectorSize !== SECTOR) {
    const message = `Cannot make ${options.type} as FAT on ${device.sectorSize}-byte sectors`;
    throw new SystemError(Errno.EINVAL, message);
  }
  if (!LABEL.test(options.label)) {
    const rule = "it can have up to 11 ASCII letters, digits, spaces and _!#$%&'()@^`{}~-";
    const message = `FAT cannot hold the label "${printable(options.label)}": ${rule}`;
    throw new SystemError(Errno.EINVAL, message);
  }
  const plan = planVolume(width, device.size);
  const boot = makeBootSector(width, plan, options);
  const geometry = readGeometry(boot) as Geometry;
  const put = (position: number, bytes: Uint8Array) => check(device.write(position, bytes));

  if (!options.blank) {
    const end = geometry.dataStart + (width === 32 ? geometry.clusterSize : 0);
    const zeros = new Uint8Array(Math.min(end, ZEROS_AT_ONCE));
    for (let at = 0; at < end; at += zeros.length) put(at, zeros.subarray(0, end - at));
  }
  for (const start of geometry.fats) put(start, makeTableStart(width, plan.media));
  if (options.label) put(geometry.rootStart, makeLabel(options));
  if (width === 32) {
    const info = makeInfoSector(geometry);
    put(INFO_SECTOR * SECTOR, info);
    put(BACKUP_SECTOR * SECTOR, boot);
    put((BACKUP_SECTOR + INFO_SECTOR) * SECTOR, info);
  }
  check(device.sync());
  put(0, boot);
  check(device.sync());
}

function makeBootSector(width: Width, plan: Plan, { label, id }: FormatOptions): Uint8Array {
  const bytes = new Uint8Array(SECTOR);
  const boot = BootSector.at(bytes);
  const { sectors, fatSectors, ...figures } = plan;
  const codeStart = EXTENDED_RECORD_AT[width] + ExtendedRecord.size;
  Object.assign(boot, figures);
  boot.jump = Uint8Array.of(JUMP_SHORT, codeStart - JUMP_SIZE, NOP);
  // The specification advises this name, because some drivers look for it.
  boot.maker = ascii("MSWIN4.1");
  boot.sectorSize = SECTOR;
  boot.fatCount = FAT_COUNT;
  boot.signature = BOOT_SIGNATURE;
  if (sectors <= MAX_SECTORS_16) boot.sectors16 = sectors;
  else boot.sectors32 = sectors;
  if (width === 32) {
    boot.fatSectors32 = fatSectors;
    boot.rootCluster = FIRST_CLUSTER;
    boot.infoSector = INFO_SECTOR;
    boot.backupSector = BACKUP_SECTOR;
  } else {
    boot.fatSectors16 = fatSectors;
  }
  Object.assign(ExtendedRecord.at(bytes, EXTENDED_RECORD_AT[width]), {
    drive: plan.media === HARD_DISK_MEDIA ? FIRST_HARD_DRIVE : 0,
    signature: EXTENDED_SIGNATURE,
    serial: getU32(id, 0),
    label: ascii((label || NO_LABEL).padEnd(SHORT_NAME_SIZE)),
    typeText: ascii(`FAT${width}   `),
  });
  bytes.set(BOOT_CODE, codeStart);
  return bytes;
}

/** Entry 0 repeats the media byte. Entry 1, and on FAT32 the root's entry 2, are end marks. */
function makeTableStart(width: Width, media: number): Uint8Array {
  const bytes = new Uint8Array(SECTOR);
  if (width === 32) {
    for (let entry = 0; entry <= FIRST_CLUSTER; entry++) setU32(bytes, entry * 4, ENTRY_MASK[32]);
  } else {
    bytes.fill(0xff, 0, FIRST_CLUSTER * width / 8);
  }
  bytes[0] = media;
  return bytes;
}

function makeLabel({ label, time }: FormatOptions): Uint8Array {
  const bytes = new Uint8Array(SECTOR);
  const entry = Entry.at(bytes);
  entry.name = ascii(label.padEnd(SHORT_NAME_SIZE));
  entry.attributes = Attribute.LABEL;
  entry.created = entry.modified = toUniversalStamp(time);
  return bytes;
}

function makeInfoSector({ clusters }: Geometry): Uint8Array {
  const bytes = new Uint8Array(SECTOR);
  const counts = { freeClusters: clusters - 1, lastAllocated: FIRST_CLUSTER };
  Object.assign(InfoSector.at(bytes), INFO_SIGNATURES, counts);
  return bytes;
}
