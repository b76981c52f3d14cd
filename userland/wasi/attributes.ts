/** A file's attributes, from the kernel's form to WASI's and back. */
import { type Attributes, type Stat, StatRecord } from "../../kernel/abi/stat.ts";
import { BY_PATH, Syscall } from "../../kernel/abi/syscalls.ts";
import * as sys from "../lib/sys.ts";
import { now } from "./clocks.ts";
import { check, Code, fail, knownFlags } from "./errors.ts";
import { ClockId, Filestat, FILETYPES, TimeFlag } from "./preview1.ts";

const LATEST = 2n ** 63n - 1n;
const TIME_SIZE = 8;
/** Both records end with the same three times, which so are copied as bytes. */
const TIMES_SIZE = 3 * TIME_SIZE;
const SIGN = 0x80;

const record = new Uint8Array(StatRecord.size);
const latest = StatRecord.at(record);

/** The attributes of a descriptor or an absolute path. They are good only until the next call. */
export function statOf(file: number | string, follow = false): Readonly<Stat> {
  const { trap } = sys.hornero;
  check(
    typeof file === "string"
      ? trap(Syscall.STAT, BY_PATH, 0, Number(follow), file, undefined, record)
      : trap(Syscall.STAT, file, 0, 0, "", undefined, record),
  );
  return latest;
}

/** Writes a file's attributes as a `Filestat`. Its times have no sign, so none is before 1970. */
export function storeStat(file: number | string, follow: boolean, into: Uint8Array): void {
  const stat = statOf(file, follow);
  const filestat = Filestat.at(into.fill(0));
  filestat.device = stat.device;
  filestat.inode = stat.inode;
  filestat.filetype = FILETYPES[stat.kind];
  filestat.links = stat.links;
  filestat.size = stat.size;
  for (let back = TIMES_SIZE; back > 0; back -= TIME_SIZE) {
    const [from, to] = [StatRecord.size - back, Filestat.size - back];
    if (record[from + TIME_SIZE - 1]! & SIGN) continue;
    for (let at = 0; at < TIME_SIZE; at++) into[to + at] = record[from + at]!;
  }
}

/** The change that the arguments of a `*_set_times` call ask for. */
export function toTimes(accessed: bigint, modified: bigint, flags: number): Attributes {
  knownFlags(flags, TimeFlag.ALL);
  const times: Attributes = {};
  const set = (
    field: "accessed" | "modified",
    value: bigint,
    given: TimeFlag,
    present: TimeFlag,
  ) => {
    if (flags & given && flags & present) fail(Code.EINVAL);
    // The top bit is part of the number, not a sign.
    if (flags & given) times[field] = value < 0n ? LATEST : value;
    if (flags & present) times[field] = now(ClockId.REALTIME);
  };
  set("accessed", accessed, TimeFlag.ATIM, TimeFlag.ATIM_NOW);
  set("modified", modified, TimeFlag.MTIM, TimeFlag.MTIM_NOW);
  return times;
}
