/** The standard floppy disks. An image's size says which it is. */
import { Rate } from "./registers.ts";

/** How a disk is laid out, and the data rates at which it can be read. */
export interface FloppyFormat {
  cylinders: number;
  heads: number;
  sectorsPerTrack: number;
  sectors: number;
  rates: Rate[];
}

/** A 40-track disk reads at either rate, as it would in a drive that turns at 300 or 360 rpm. */
const FORTY_TRACKS = [Rate.KBPS_250, Rate.KBPS_300];

/** 160, 180, 320, 360, 720, 1200, 1440 and 2880 KiB. */
export const FLOPPY_FORMATS: readonly FloppyFormat[] = [
  format(40, 1, 8, FORTY_TRACKS),
  format(40, 1, 9, FORTY_TRACKS),
  format(40, 2, 8, FORTY_TRACKS),
  format(40, 2, 9, FORTY_TRACKS),
  format(80, 2, 9, [Rate.KBPS_250]),
  format(80, 2, 15, [Rate.KBPS_500]),
  format(80, 2, 18, [Rate.KBPS_500]),
  format(80, 2, 36, [Rate.KBPS_1000]),
];

function format(cylinders: number, heads: number, perTrack: number, rates: Rate[]): FloppyFormat {
  const sectors = cylinders * heads * perTrack;
  return { cylinders, heads, sectorsPerTrack: perTrack, sectors, rates };
}
