/** The assignment: its 26 exercises, the file in which each is done, and which are required. */

/** One exercise. */
export interface Exercise {
  number: number;
  title: string;
  /** The module of each file in which it can be done, without `.ts`. */
  modules: readonly string[];
  optional: boolean;
}

/** How an exercise stands. One is `blocked` if its check needs another that is still to do. */
export type Status = "passed" | "failed" | "todo" | "blocked";

/** What a check found. */
export interface Verdict {
  status: Status;
  message: string;
}

export const FILE_SYSTEMS = ["fat12", "fat16", "fat32", "ext2"] as const;
const OPTIONAL = [7, 13, 17, 23];
/** A team does at least one of these two sets. */
const DISKS = [[10, 11, 12], [14, 15, 16]];

const TITLES: [readonly string[], ...string[]][] = [
  [["device"], "read, write, seek and close", "device_descriptor"],
  [
    ["con"],
    "con_init and the screen",
    "con_open",
    "The keyboard's interrupt",
    "A console's read, write and flush",
    "The art",
  ],
  [["serial"], "serial_init", "serial_open"],
  [["fdd"], "fdd_init", "fdd_open", "Reading a floppy", "Writing a floppy"],
  [["hdd"], "hdd_init", "hdd_open", "Reading a hard disk", "Writing a hard disk"],
  [["fs"], "fs_open", "open"],
  [FILE_SYSTEMS, "Opening a file", "Reading a file", "Seeking in a file", "Writing a file"],
  [["run"], "run"],
  [["init"], "init"],
  [["console"], "console"],
];

export const EXERCISES: Exercise[] = TITLES
  .flatMap(([modules, ...titles]) => titles.map((title) => ({ title, modules })))
  .map((it, index) => ({ ...it, number: index + 1, optional: OPTIONAL.includes(index + 1) }));

export const MODULES: string[] = TITLES.flatMap(([modules]) => modules);

/** The exercises that are done in a module. */
export function exercisesOf(module: string): Exercise[] {
  return EXERCISES.filter(({ modules }) => modules.includes(module));
}

/** Whether these exercises are all that the assignment requires. */
export function isComplete(passed: number[]): boolean {
  const has = (number: number): boolean => passed.includes(number);
  return DISKS.some((disk) => disk.every(has)) &&
    EXERCISES.every(({ number, optional }) =>
      has(number) || optional || DISKS.flat().includes(number)
    );
}
