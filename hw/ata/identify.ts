/** The sector in which a drive describes itself, in answer to IDENTIFY DEVICE. */
import { layout, raw, u16, u32, u64 } from "../../kernel/abi/data/layout.ts";
import { encodeText } from "../../kernel/abi/text.ts";
import { SECTOR_SIZE } from "../drive_bay.ts";
import { HEADS, SECTORS_PER_TRACK } from "./registers.ts";

/** The standard counts in 16-bit words. */
const word = (number: number): number => 2 * number;

const SERIAL_SIZE = 20;
const FIRMWARE_SIZE = 8;
const MODEL_SIZE = 40;

const Identity = layout(SECTOR_SIZE, {
  cylinders: u16(word(1)),
  heads: u16(word(3)),
  sectorsPerTrack: u16(word(6)),
  serial: raw(word(10), SERIAL_SIZE),
  firmware: raw(word(23), FIRMWARE_SIZE),
  model: raw(word(27), MODEL_SIZE),
  capabilities: u16(word(49)),
  sectors28: u32(word(60)),
  multiwordDma: u16(word(63)),
  supported: u32(word(82)),
  enabled: u32(word(85)),
  sectors48: u64(word(100)),
});

enum Capability {
  DMA = 1 << 8,
  LBA = 1 << 9,
}

enum Feature {
  WRITE_CACHE = 1 << 5,
  LBA48 = 1 << 26,
  FLUSH_CACHE = 1 << 28,
  FLUSH_CACHE_EXT = 1 << 29,
  WORDS_ARE_VALID = 1 << 30,
}

const FEATURES = Feature.WRITE_CACHE | Feature.LBA48 | Feature.FLUSH_CACHE |
  Feature.FLUSH_CACHE_EXT;
/** Modes 0 to 2 are there, and mode 2 is chosen. */
const MULTIWORD_DMA_MODES = 0x0407;
const MAX_CYLINDERS = 16383;
const MAX_SECTORS_28 = 2 ** 28 - 1;

/** Fills `into` with the description of a disk. */
export function identify(into: Uint8Array, serial: string, sectors: number): void {
  Object.assign(Identity.at(into.fill(0)), {
    cylinders: Math.min(Math.floor(sectors / (HEADS * SECTORS_PER_TRACK)), MAX_CYLINDERS),
    heads: HEADS,
    sectorsPerTrack: SECTORS_PER_TRACK,
    serial: ataString(serial, SERIAL_SIZE),
    firmware: ataString("1.0", FIRMWARE_SIZE),
    model: ataString("HORNERO HARDDISK", MODEL_SIZE),
    capabilities: Capability.DMA | Capability.LBA,
    sectors28: Math.min(sectors, MAX_SECTORS_28),
    multiwordDma: MULTIWORD_DMA_MODES,
    supported: FEATURES | Feature.WORDS_ARE_VALID,
    enabled: FEATURES,
    sectors48: sectors,
  });
}

/** Text is padded with spaces, and the first letter of each pair is its word's high byte. */
function ataString(text: string, size: number): Uint8Array {
  return encodeText(text.padEnd(size)).map((_, at, bytes) => bytes[at ^ 1]!);
}
