/** The sector in which a drive describes itself, in answer to IDENTIFY DEVICE. */
import { layout, raw, u16, u32, u64, u8 } from "../../kernel/abi/data/layout.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import { SECTOR_SIZE } from "../drive_bay.ts";
import { HEADS, LARGEST_BLOCK, MAX_SECTOR_28, SECTORS_PER_TRACK } from "./registers.ts";
import { Mode, type Settings } from "./settings.ts";

/** The standard counts in 16-bit words. */
const word = (number: number): number => 2 * number;

const SERIAL_SIZE = 20;
const FIRMWARE_SIZE = 8;
const MODEL_SIZE = 40;

const Identity = layout(SECTOR_SIZE, {
  configuration: u16(word(0)),
  cylinders: u16(word(1)),
  heads: u16(word(3)),
  sectorsPerTrack: u16(word(6)),
  serial: raw(word(10), SERIAL_SIZE),
  firmware: raw(word(23), FIRMWARE_SIZE),
  model: raw(word(27), MODEL_SIZE),
  largestBlock: u16(word(47)),
  doubleWords: u16(word(48)),
  capabilities: u16(word(49)),
  oldPioMode: u16(word(51)),
  validWords: u16(word(53)),
  currentCylinders: u16(word(54)),
  currentHeads: u16(word(55)),
  currentSectorsPerTrack: u16(word(56)),
  currentSectors: u32(word(57)),
  block: u16(word(59)),
  sectors28: u32(word(60)),
  singleWordDma: u16(word(62)),
  multiwordDma: u16(word(63)),
  pioModes: u16(word(64)),
  shortestDmaCycle: u16(word(65)),
  bestDmaCycle: u16(word(66)),
  shortestPioCycle: u16(word(67)),
  shortestIordyCycle: u16(word(68)),
  standards: u16(word(80)),
  supported: u32(word(82)),
  moreSupported: u16(word(84)),
  enabled: u32(word(85)),
  moreEnabled: u16(word(87)),
  ultraDma: u16(word(88)),
  resetResult: u16(word(93)),
  sectors48: u64(word(100)),
  sectorSizes: u16(word(106)),
  signature: u8(word(255)),
  checksum: u8(word(255) + 1),
});

enum Capability {
  DMA = 1 << 8,
  LBA = 1 << 9,
  IORDY = 1 << 11,
}

enum Feature {
  POWER_MANAGEMENT = 1 << 3,
  WRITE_CACHE = 1 << 5,
  LBA48 = 1 << 26,
  FLUSH_CACHE = 1 << 28,
  FLUSH_CACHE_EXT = 1 << 29,
  WORDS_ARE_VALID = 1 << 30,
}

const ALWAYS_ON = Feature.POWER_MANAGEMENT | Feature.LBA48 | Feature.FLUSH_CACHE |
  Feature.FLUSH_CACHE_EXT;
/** Marks a word that has meaning, though it may have nothing to say. */
const VALID = 0x4000;
const BLOCK_IS_SET = 0x100;
const MAX_CYLINDERS = 16383;
const MAX_CURRENT_CYLINDERS = 65535;
const CYCLE_NS = 120;

/** The words that are the same for every disk. */
const FIXED = {
  /** Not removable. */
  configuration: 0x0040,
  heads: HEADS,
  sectorsPerTrack: SECTORS_PER_TRACK,
  largestBlock: 0x8000 | LARGEST_BLOCK,
  doubleWords: 1,
  capabilities: Capability.DMA | Capability.LBA | Capability.IORDY,
  /** Mode 2 in the old word, and modes 3 and 4 in the new. */
  oldPioMode: 0x0200,
  pioModes: 0b11,
  /** Words 54 to 58, 64 to 70, and 88. */
  validWords: 0b111,
  shortestDmaCycle: CYCLE_NS,
  bestDmaCycle: CYCLE_NS,
  shortestPioCycle: CYCLE_NS,
  shortestIordyCycle: CYCLE_NS,
  /** ATA-4 to ATA-7. */
  standards: 0x00f0,
  supported: ALWAYS_ON | Feature.WRITE_CACHE | Feature.WORDS_ARE_VALID,
  moreSupported: VALID,
  moreEnabled: VALID,
  /** The cable has 80 wires. */
  resetResult: VALID | 0x2001,
  sectorSizes: VALID,
  signature: 0xa5,
};

/** Fills the first sector of `into` with the description of a disk. */
export function identify(into: Uint8Array, serial: string, sectors: number, of: Settings): void {
  const { heads, sectorsPerTrack, block, cachesWrites } = of.values;
  const cylinders = Math.min(Math.floor(sectors / (HEADS * SECTORS_PER_TRACK)), MAX_CYLINDERS);
  const fitting = Math.floor(cylinders * HEADS * SECTORS_PER_TRACK / (heads * sectorsPerTrack));
  const currentCylinders = Math.min(fitting, MAX_CURRENT_CYLINDERS);
  const bytes = into.subarray(0, SECTOR_SIZE).fill(0);
  const identity = Object.assign(Identity.at(bytes), FIXED, {
    cylinders,
    serial: ataString(serial, SERIAL_SIZE),
    firmware: ataString("1.0", FIRMWARE_SIZE),
    model: ataString("HORNERO HARDDISK", MODEL_SIZE),
    currentCylinders,
    currentHeads: heads,
    currentSectorsPerTrack: sectorsPerTrack,
    currentSectors: currentCylinders * heads * sectorsPerTrack,
    block: block && BLOCK_IS_SET | block,
    sectors28: Math.min(sectors, MAX_SECTOR_28),
    singleWordDma: of.describeModes(Mode.SINGLE_WORD_DMA),
    multiwordDma: of.describeModes(Mode.MULTIWORD_DMA),
    ultraDma: of.describeModes(Mode.ULTRA_DMA),
    enabled: ALWAYS_ON | (cachesWrites ? Feature.WRITE_CACHE : 0),
    sectors48: sectors,
  });
  identity.checksum = -bytes.reduce((sum, byte) => sum + byte);
}

/** Text is padded with spaces, and the first letter of each pair is its word's high byte. */
function ataString(text: string, size: number): Uint8Array {
  return encodeText(text.padEnd(size)).map((_, at, bytes) => bytes[at ^ 1]!);
}
