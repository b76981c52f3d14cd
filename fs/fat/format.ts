/**
 * Makes an empty volume. The same options give the same bytes, in any time zone.
 *
 * The boot sector is written last, so a format that is cut short leaves nothing that would mount.
 */
import type { BlockDevice } from "../../kernel/abi/block_device.ts";
import { check, Errno, SystemError } from "../../kernel/abi/errno.ts";
import { getU32, setU32 } from "../../kernel/abi/data/layout.ts";
import type { FormatOptions } from "../volume.ts";
import {
  BOOT_SIGNATURE,
  BootSector,
  EXTENDED_RECORD_AT,
  EXTENDED_SIGNATURE,
  ExtendedRecord,
  FIRST_CLUSTER,
  type Geometry,
  HARD_DISK_MEDIA,
  INFO_SIGNATURES,
  InfoSector,
  PARAMETERS_AT,
  type Plan,
  readGeometry,
  SECTOR,
  type Width,
  writePlan,
} from "./boot_sector.ts";
import { labelEntry, parseSerial, spellLabel } from "./identity.ts";
import { planVolume, widthOf } from "./plan.ts";
import { ascii } from "./short_name.ts";
import { ENTRY_MASK } from "./table.ts";
import { Clock } from "./time.ts";

const INFO_SECTOR = 1;
/** FAT32 keeps a copy of its first sectors from here on. */
const BACKUP_SECTOR = 6;
const FIRST_HARD_DRIVE = 0x80;
const ZEROS_AT_ONCE = 1024 * 1024;
/** The specification allows no larger cluster, though Linux and Windows NT take one. */
const LARGEST_PORTABLE_CLUSTER = 32 * 1024;

const JUMP_SHORT = 0xeb;
const JUMP_NEAR = 0xe9;
const JUMP_SIZE = 2;
const NOP = 0x90;
/** `int 0x18` tells the BIOS to try the next disk. If it comes back: `hlt`, for ever. */
const BOOT_CODE = [0xcd, 0x18, 0xf4, 0xeb, 0xfd];

/** Throws, before it writes, if an option does not suit the type. */
export function format(device: BlockDevice, options: FormatOptions): void {
  const width = widthOf(options);
  if (device.sectorSize !== SECTOR) {
    throw new SystemError(Errno.EINVAL, `Cannot make FAT on ${device.sectorSize}-byte sectors`);
  }
  const label = spellLabel(options.label, options.codePage);
  const plan = planVolume(options, device.size);
  const boot = makeBootSector(width, plan, label, options);
  const geometry = readGeometry(boot) as Geometry;
  const put = (position: number, bytes: Uint8Array) => check(device.write(position, bytes));
  if (geometry.clusterSize > LARGEST_PORTABLE_CLUSTER) {
    const advice = options.blockSize ? "" : `: FAT${width === 12 ? 16 : 32} would not need them`;
    options.notify?.(`The volume has 64 KiB clusters, which many systems cannot open${advice}`);
  }

  if (!options.blank) {
    const end = geometry.dataStart + (width === 32 ? geometry.clusterSize : 0);
    const zeros = new Uint8Array(Math.min(end, ZEROS_AT_ONCE));
    for (let at = 0; at < end; at += zeros.length) put(at, zeros.subarray(0, end - at));
  }
  startTables(device, geometry, plan.media);
  if (options.label) {
    const root = new Uint8Array(SECTOR);
    root.set(labelEntry(label, new Clock({ utc: true }).toStamp(options.time)));
    put(geometry.rootStart, root);
  }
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

/** Entry 0 of a table repeats the media byte. Entry 1, and FAT32's root in entry 2, are end marks. */
export function startTables(device: BlockDevice, { width, fats }: Geometry, media: number): void {
  const bytes = new Uint8Array(SECTOR);
  if (width === 32) {
    for (let entry = 0; entry <= FIRST_CLUSTER; entry++) setU32(bytes, entry * 4, ENTRY_MASK[32]);
  } else {
    bytes.fill(0xff, 0, FIRST_CLUSTER * width / 8);
  }
  bytes[0] = media;
  for (const start of fats) check(device.write(start, bytes));
}

function makeBootSector(width: Width, plan: Plan, label: Uint8Array, options: FormatOptions) {
  const { id, uuid, start = 0 } = options;
  const codeStart = EXTENDED_RECORD_AT[width] + ExtendedRecord.size;
  const bytes = bootCode(codeStart, options).fill(0, PARAMETERS_AT, codeStart);
  const boot = BootSector.at(bytes);
  writePlan(bytes, width, plan);
  boot.hiddenSectors = start / SECTOR;
  boot.signature = BOOT_SIGNATURE;
  if (width === 32) Object.assign(boot, { infoSector: INFO_SECTOR, backupSector: BACKUP_SECTOR });
  Object.assign(ExtendedRecord.at(bytes, EXTENDED_RECORD_AT[width]), {
    drive: plan.media === HARD_DISK_MEDIA ? FIRST_HARD_DRIVE : 0,
    signature: EXTENDED_SIGNATURE,
    serial: uuid === undefined ? getU32(id, 0) : parseSerial(uuid),
    label,
    typeText: ascii(`FAT${width}   `),
  });
  return bytes;
}

/** A sector with the user's code in it, or with ours. The parameters will end at `codeStart`. */
function bootCode(codeStart: number, { bootSector, type, notify }: FormatOptions): Uint8Array {
  const bytes = new Uint8Array(SECTOR);
  const boot = BootSector.at(bytes);
  if (!bootSector) {
    boot.jump = Uint8Array.of(JUMP_SHORT, codeStart - JUMP_SIZE, NOP);
    // The specification advises this name, because some drivers look for it.
    boot.maker = ascii("MSWIN4.1");
    bytes.set(BOOT_CODE, codeStart);
    return bytes;
  }
  if (bootSector.length > SECTOR) {
    const message = `A boot sector of FAT has ${SECTOR} bytes, and this has ${bootSector.length}`;
    throw new SystemError(Errno.EINVAL, message);
  }
  bytes.set(bootSector);
  const [opcode, distance] = boot.jump;
  if (opcode !== JUMP_NEAR && (opcode !== JUMP_SHORT || JUMP_SIZE + distance! < codeStart)) {
    const taken = `bytes ${PARAMETERS_AT} to ${codeStart - 1}, which ${type} takes for itself`;
    notify?.(`The boot sector may not run: it does not jump over ${taken}`);
  }
  return bytes;
}

function makeInfoSector({ clusters }: Geometry): Uint8Array {
  const bytes = new Uint8Array(SECTOR);
  const counts = { freeClusters: clusters - 1, lastAllocated: FIRST_CLUSTER };
  Object.assign(InfoSector.at(bytes), INFO_SIGNATURES, counts);
  return bytes;
}
