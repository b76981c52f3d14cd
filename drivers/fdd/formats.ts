/** The standard disks. Nothing tells a driver which is in a drive, so it tries each in turn. */
import { Rate } from "./registers.ts";

/** How a disk is laid out, and the rate at which to read it. */
export interface Format {
  rate: Rate;
  cylinders: number;
  heads: number;
  sectorsPerTrack: number;
}

/** A 40-track disk's rate depends on how fast its drive turns. */
const FORTY_TRACKS = [Rate.KBPS_250, Rate.KBPS_300];

/** At each rate the larger come first, so the first whose last sector is there is the right one. */
export const FORMATS: Format[] = [
  { rate: Rate.KBPS_500, cylinders: 80, heads: 2, sectorsPerTrack: 18 },
  { rate: Rate.KBPS_500, cylinders: 80, heads: 2, sectorsPerTrack: 15 },
  { rate: Rate.KBPS_1000, cylinders: 80, heads: 2, sectorsPerTrack: 36 },
  { rate: Rate.KBPS_250, cylinders: 80, heads: 2, sectorsPerTrack: 9 },
  ...FORTY_TRACKS.flatMap((rate) => [
    { rate, cylinders: 40, heads: 2, sectorsPerTrack: 9 },
    { rate, cylinders: 40, heads: 2, sectorsPerTrack: 8 },
    { rate, cylinders: 40, heads: 1, sectorsPerTrack: 9 },
    { rate, cylinders: 40, heads: 1, sectorsPerTrack: 8 },
  ]),
];

export function sectorsPerCylinder({ heads, sectorsPerTrack }: Format): number {
  return heads * sectorsPerTrack;
}

export function sectorsOf(format: Format): number {
  return format.cylinders * sectorsPerCylinder(format);
}
