/**
 * The first sector of a FAT volume, and the geometry that follows from it.
 *
 * ```
 * | reserved sectors | FAT | FAT copy | root folder (not on FAT32) | cluster 2 | cluster 3 | ...
 * ```
 *
 * Only the figures are believed. The 55 AA signature and the type text are missing or wrong on many
 * disks that Linux mounts, so neither is looked at.
 */
import { layout, raw, type RecordOf, u16, u32, u8 } from "../../kernel/abi/data/layout.ts";
import { FLOPPIES, type Floppy } from "./floppies.ts";

/** The most that a disk is trusted to write whole or not at all. No record crosses one. */
export const SECTOR = 512;

/** The BIOS parameter block. The fields from `fatSectors32` on exist on FAT32 alone. */
export const BootSector = layout(SECTOR, {
  jump: raw(0, 3),
  maker: raw(3, 8),
  sectorSize: u16(11),
  sectorsPerCluster: u8(13),
  reservedSectors: u16(14),
  fatCount: u8(16),
  rootEntries: u16(17),
  sectors16: u16(19),
  media: u8(21),
  fatSectors16: u16(22),
  sectorsPerTrack: u16(24),
  heads: u16(26),
  hiddenSectors: u32(28),
  sectors32: u32(32),
  fatSectors32: u32(36),
  mirroring: u16(40),
  rootCluster: u32(44),
  infoSector: u16(48),
  backupSector: u16(50),
  signature: u16(510),
});
export type BootSector = RecordOf<typeof BootSector>;

/** What follows the parameter block, if `signature` says so. Old floppies have boot code here. */
export const ExtendedRecord = layout(26, {
  drive: u8(0),
  state: u8(1),
  signature: u8(2),
  serial: u32(3),
  label: raw(7, 11),
  typeText: raw(18, 8),
});

/** FAT32's note of how much is free, and where. Both figures are only hints. */
export const InfoSector = layout(SECTOR, {
  leadSignature: u32(0),
  signature: u32(484),
  freeClusters: u32(488),
  lastAllocated: u32(492),
  trailSignature: u32(508),
});

/** The jump and the maker's name come before the parameters. */
export const PARAMETERS_AT = 11;
export const BOOT_SIGNATURE = 0xaa55;
export const EXTENDED_SIGNATURE = 0x29;
export const INFO_SIGNATURES = {
  leadSignature: 0x41615252,
  signature: 0x61417272,
  trailSignature: 0xaa550000,
} as const;

/** Entries 0 and 1 of the FAT stand for no cluster. */
export const FIRST_CLUSTER = 2;
/** The size of a slot in a folder. */
export const SLOT_SIZE = 32;

/** The bits in an entry of the FAT. */
export type Width = 12 | 16 | 32;
export const MAX_CLUSTERS: Record<Width, number> = { 12: 0xff4, 16: 0xfff4, 32: 0x0ffffff5 };
export const EXTENDED_RECORD_AT: Record<Width, number> = { 12: 36, 16: 36, 32: 64 };

/** Those above 4096 are the Atari's, whose clusters are always two sectors. */
const SECTOR_SIZES = [512, 1024, 2048, 4096, 8192, 16384, 32768];
const LARGEST_WITHOUT_PARAMETERS = 360 * 1024;
const MAX_SECTORS_16 = 0xffff;
/** An Atari's boot sector starts with a branch of the 68000. */
const ATARI_BRANCH = 0x60;
export const HARD_DISK_MEDIA = 0xf8;
const MEDIA_BYTES = [0xf0, 0xf8, 0xf9, 0xfa, 0xfb, 0xfc, 0xfd, 0xfe, 0xff];
const MIRRORING_OFF = 0x80;
const ACTIVE_FAT = 0x0f;

/** The figures of a boot sector. */
export interface Plan extends Floppy {
  sectorSize: number;
  sectors: number;
  reservedSectors: number;
  fatCount: number;
}

/** Where everything is. Positions and sizes are bytes. */
export interface Geometry {
  width: Width;
  size: number;
  sectorSize: number;
  clusterSize: number;
  clusters: number;
  /** All that comes before the first FAT. */
  reservedSize: number;
  /** The copies of the FAT that are kept up to date. The first is the one to read. */
  fats: [number, ...number[]];
  fatSize: number;
  /** The root folder of FAT12 and FAT16, which has a place and a size of its own. */
  rootStart: number;
  rootSlots: number;
  /** The root folder of FAT32, which is a chain like any other. Else 0. */
  rootCluster: number;
  dataStart: number;
  /** Where the `InfoSector` should be, or 0. */
  infoStart: number;
  /** Where FAT32's copy of the boot sector is, or 0. */
  backupStart: number;
}

/** The figures of a standard floppy of `size` bytes, if there is one. */
export function standardFloppy(size: number): Plan | undefined {
  const floppy = FLOPPIES.get(size);
  const common = { sectorSize: SECTOR, sectors: size / SECTOR, reservedSectors: 1, fatCount: 2 };
  return floppy && { ...floppy, ...common };
}

/** Puts figures in a boot sector. FAT32's root is the first cluster. */
export function writePlan(sector: Uint8Array, width: Width, plan: Plan): void {
  const { sectors, fatSectors, ...figures } = plan;
  const boot = Object.assign(BootSector.at(sector), figures);
  const isSmall = sectors <= MAX_SECTORS_16 && width !== 32;
  boot.sectors16 = isSmall ? sectors : 0;
  boot.sectors32 = isSmall ? 0 : sectors;
  if (width !== 32) boot.fatSectors16 = fatSectors;
  else Object.assign(boot, { fatSectors32: fatSectors, mirroring: 0, rootCluster: FIRST_CLUSTER });
}

/**
 * The geometry of the volume on a disk of `size` bytes, from its first two sectors. A text says what
 * is wrong with it, and `undefined` that it is not FAT.
 */
export function findGeometry(head: Uint8Array, size: number): Geometry | string | undefined {
  if (isBootSector(head)) return readGeometry(head);
  // DOS 1 had no parameters. It went by the first entries of the FAT, which hold the media byte.
  const plan = size <= LARGEST_WITHOUT_PARAMETERS ? standardFloppy(size) : undefined;
  if (!plan || [plan.media, 0xff, 0xff].some((byte, at) => head[SECTOR + at] !== byte)) return;
  const implied = new Uint8Array(SECTOR);
  writePlan(implied, 12, plan);
  return readGeometry(implied);
}

/** Whether a sector is meant as a FAT boot sector, by the tests that Linux makes. */
export function isBootSector(sector: Uint8Array): boolean {
  const boot = BootSector.at(sector);
  const { sectorsPerCluster } = boot;
  return SECTOR_SIZES.includes(boot.sectorSize) && MEDIA_BYTES.includes(boot.media) &&
    sectorsPerCluster > 0 && (sectorsPerCluster & sectorsPerCluster - 1) === 0 &&
    boot.reservedSectors > 0 && boot.fatCount > 0 && (boot.fatSectors16 || boot.fatSectors32) > 0;
}

/** The geometry that a boot sector describes, or the reason that it describes none. */
export function readGeometry(sector: Uint8Array): Geometry | string {
  const boot = BootSector.at(sector);
  const { sectorSize, fatCount, rootEntries } = boot;
  const size = (boot.sectors16 || boot.sectors32) * sectorSize;
  const clusterSize = boot.sectorsPerCluster * sectorSize;
  const fatStart = boot.reservedSectors * sectorSize;
  const fatSize = (boot.fatSectors16 || boot.fatSectors32) * sectorSize;
  const rootStart = fatStart + fatCount * fatSize;
  const dataStart = rootStart + Math.ceil(rootEntries * SLOT_SIZE / sectorSize) * sectorSize;
  const room = Math.floor((size - dataStart) / clusterSize);

  // The specification tells FAT32 by its cluster count, but `mkfs.fat -F 32` makes smaller ones.
  const wide = boot.fatSectors16 === 0;
  // An Atari gives every hard disk 16 bits, however small it is.
  const isAtari16 = boot.jump[0] === ATARI_BRANCH && !FLOPPIES.has(size) && fatSize >= room * 2 &&
    boot.media === HARD_DISK_MEDIA;
  const width = wide ? 32 : room > MAX_CLUSTERS[12] || isAtari16 ? 16 : 12;
  const clusters = Math.min(room, Math.floor(fatSize * 8 / width) - FIRST_CLUSTER);
  if (clusters < 1) return "the boot sector leaves no room for data";
  if (clusters > MAX_CLUSTERS[width]) {
    return `the boot sector has too many clusters for FAT${width}`;
  }

  const rootCluster = wide ? boot.rootCluster : 0;
  const rooted = wide
    ? rootCluster >= FIRST_CLUSTER && rootCluster < FIRST_CLUSTER + clusters
    : rootEntries > 0;
  if (!rooted) return "the boot sector has no root folder";

  const mirrored = !wide || (boot.mirroring & MIRRORING_OFF) === 0;
  const active = mirrored ? 0 : boot.mirroring & ACTIVE_FAT;
  if (active >= fatCount) return "the boot sector chooses a FAT that does not exist";
  const fats: Geometry["fats"] = [fatStart + active * fatSize];
  for (let copy = 1; mirrored && copy < fatCount; copy++) fats.push(fatStart + copy * fatSize);

  const reserved = (sector: number) =>
    wide && sector < boot.reservedSectors ? sector * sectorSize : 0;
  return {
    width,
    size,
    sectorSize,
    clusterSize,
    clusters,
    reservedSize: fatStart,
    fats,
    fatSize,
    rootStart,
    rootSlots: wide ? 0 : rootEntries,
    rootCluster,
    dataStart,
    infoStart: reserved(boot.infoSector),
    backupStart: reserved(boot.backupSector),
  };
}
