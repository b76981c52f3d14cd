/**
 * What the server and the page say to each other. This file has types only, and both sides read it.
 *
 * The server streams `Update`s from `GET events`. The page posts each of `Orders` to its name, with
 * a JSON array of its arguments, and gets its result as JSON.
 */
import type { BlockView, FileView, Picture } from "../machine/probe/answers.ts";

export type * from "../machine/probe/answers.ts";

/** Cells side by side in the same colours, which are the VGA's sixteen. */
export type Run = [text: string, foreground: number, background: number];

export interface Screen {
  rows: Run[][];
  cursor: { row: number; column: number } | undefined;
  /** Which console shows, from 1, and how many there are. */
  console: { number: number; count: number } | undefined;
}

/** One box of the map. */
export interface Box {
  /** A process's is `p` and its pid, and any other's is the name that traces give it. */
  id: string;
  kind: "process" | "kernel" | "files" | "driver" | "chip";
  name: string;
  /** A few words more: a command line, a mount point, a part number. */
  about: string;
  state: "running" | "waiting" | "held" | "dormant" | "restarting" | "abandoned" | "ended";
  /** Whom it is blocked on, and with which request. */
  waitsFor: { id: string; what: string }[];
  /** The box that it is wired to: a file server's or a chip's driver. */
  driver?: string | undefined;
  /** How many calls it has made, or requests it has taken. */
  count?: number;
  restarts?: number;
}

/** What went from one box to another since the last update, summed up. */
export interface Flow {
  from: string;
  to: string;
  kind: "message" | "port" | "interrupt";
  count: number;
}

export type Mode = "run" | "pause" | "slow";

/** One thing that the machine did while it was paused or slowed. */
export interface Step {
  number: number;
  kind: "request" | "answer" | "return" | "port" | "interrupt";
  from: string;
  to: string;
  /** As a trace shows it. */
  text: string;
  sentence: string;
}

/** A line of the timeline. Times are milliseconds, from when the panel was attached. */
export interface Moment {
  number: number;
  who: string;
  text: string;
  start: number;
  duration: number;
  /** How many events it caused, and whether a disk's controller had any. */
  caused: number;
  reachedDisk: boolean;
}

/** An event and all that it caused. `omitted` counts those for which there was no room. */
export interface Tree {
  who: string;
  text: string;
  start: number;
  duration: number;
  effects: Tree[];
  omitted: number;
}

/** One chip, with each register's named bits, and its last accesses, oldest first. */
export interface ChipState {
  id: string;
  title: string;
  registers: { name: string; value: number; bits: Record<string, number> }[];
  accesses: { text: string; times: number }[];
}

export interface Volume {
  name: string;
  type: string;
  path: string;
  drive: string;
  /** Where on its drive it starts, in bytes. */
  start: number;
  /** Goes up some time after it has been written. */
  version: number;
}

/** Bytes of a drive that were read or written. */
export interface Light {
  drive: string;
  start: number;
  count: number;
  writing: boolean;
}

/** The machine as it is. */
export interface State {
  screen: Screen;
  boxes: Box[];
  mode: Mode;
  /** Set when a step was asked for, and nothing was waiting to take one. */
  idle: boolean;
  volumes: Volume[];
  spoiled: { drive: string; sector: number }[];
  log: string[];
  /** What the timeline lacks: events that came too fast, and time that was not traced at all. */
  dropped: { events: number; ms: number };
}

/** What has happened. */
export interface News {
  flows: Flow[];
  steps: Step[];
  moments: Moment[];
  lights: Light[];
}

/** A `whole` one replaces all that came before. One with `end` is the last, and says why. */
export type Update = Partial<State & News> & { whole?: true; end?: string };

/** What the page can ask for. */
export interface Orders {
  type(keys: string): void;
  pause(): void;
  run(): void;
  slow(stepsPerSecond: number): void;
  /** Pauses, and takes one step if there is one to take. */
  step(): Step | undefined;
  chips(): ChipState[];
  tree(moment: number): Tree | undefined;
  picture(volume: string, start: number, count: number): Picture;
  file(volume: string, path: string): FileView;
  block(volume: string, block: number): BlockView;
  /** The path of a file of the root volume that cannot be in any cache. */
  unreadFile(): string | undefined;
  kill(server: string): void;
  spoil(drive: string, sector: number): void;
  mend(drive: string, sector: number): void;
  cutPower(): void;
}
