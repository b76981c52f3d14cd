/** What commands can change about one ATA drive. A reset puts it all back as it was at power-on. */
import type { Board } from "../board.ts";
import type { State } from "../state.ts";
import { HEADS, LARGEST_BLOCK, SECTORS_PER_TRACK } from "./registers.ts";

/** The high bits of a transfer mode. The low three are its number. No mode is faster here. */
export enum Mode {
  DEFAULT_PIO = 0x00,
  PIO = 0x08,
  SINGLE_WORD_DMA = 0x10,
  MULTIWORD_DMA = 0x20,
  ULTRA_DMA = 0x40,
}

const MODE_NUMBER = 0x07;
const MODE_COUNTS: Partial<Record<number, number>> = {
  [Mode.DEFAULT_PIO]: 2,
  [Mode.PIO]: 5,
  [Mode.SINGLE_WORD_DMA]: 3,
  [Mode.MULTIWORD_DMA]: 3,
  [Mode.ULTRA_DMA]: 6,
};
const CHOSEN_MODE_0 = 0x100;

/** What SET FEATURES can be asked. Only the cache and the mode leave a mark. */
enum Feature {
  ENABLE_WRITE_CACHE = 0x02,
  SET_TRANSFER_MODE = 0x03,
  ENABLE_POWER_MANAGEMENT = 0x05,
  ENABLE_QUIET_SEEKS = 0x42,
  DISABLE_LOOK_AHEAD = 0x55,
  DISABLE_REVERTING = 0x66,
  DISABLE_WRITE_CACHE = 0x82,
  DISABLE_POWER_MANAGEMENT = 0x85,
  ENABLE_LOOK_AHEAD = 0xaa,
  DISABLE_QUIET_SEEKS = 0xc2,
  ENABLE_REVERTING = 0xcc,
}

const FIELDS = {
  heads: Number,
  sectorsPerTrack: Number,
  /** The sectors in a block of READ MULTIPLE or WRITE MULTIPLE, or 0 if they are off. */
  block: Number,
  cachesWrites: Boolean,
  dmaMode: Number,
};

/** One drive's settings. Each `set` returns whether the drive accepts the value. */
export class Settings {
  readonly values: State<typeof FIELDS>;

  constructor(board: Board, drive: string) {
    this.values = board.state(`${drive} settings`, FIELDS);
  }

  reset(): void {
    this.setGeometry(HEADS, SECTORS_PER_TRACK);
    this.setBlock(LARGEST_BLOCK);
    this.values.cachesWrites = true;
    this.values.dmaMode = Mode.MULTIWORD_DMA | 2;
  }

  setGeometry(heads: number, sectorsPerTrack: number): boolean {
    if (sectorsPerTrack === 0) return false;
    Object.assign(this.values, { heads, sectorsPerTrack });
    return true;
  }

  setBlock(sectors: number): boolean {
    if (sectors > LARGEST_BLOCK || sectors & sectors - 1) return false;
    this.values.block = sectors;
    return true;
  }

  setFeature(feature: Feature, argument: number): boolean {
    if (feature === Feature.ENABLE_WRITE_CACHE) this.values.cachesWrites = true;
    if (feature === Feature.DISABLE_WRITE_CACHE) this.values.cachesWrites = false;
    if (feature !== Feature.SET_TRANSFER_MODE) return feature in Feature;
    if ((argument & MODE_NUMBER) >= (MODE_COUNTS[argument & ~MODE_NUMBER] ?? 0)) return false;
    if (argument >= Mode.SINGLE_WORD_DMA) this.values.dmaMode = argument;
    return true;
  }

  /** A word of IDENTIFY DEVICE: a bit for each mode of this kind, and above them the chosen one. */
  describeModes(kind: Mode): number {
    const { dmaMode } = this.values;
    const chosen = (dmaMode & ~MODE_NUMBER) === kind ? CHOSEN_MODE_0 << (dmaMode & MODE_NUMBER) : 0;
    return chosen | (1 << MODE_COUNTS[kind]!) - 1;
  }
}
