/** A file's attributes, from the kernel's form to WASI's and back. */
import type { RecordOf } from "../../kernel/abi/data/layout.ts";
import type { Attributes, Stat } from "../../kernel/abi/stat.ts";
import { now } from "./clocks.ts";
import { Code, fail, knownFlags } from "./errors.ts";
import { ClockId, type Filestat, FILETYPES, TimeFlag } from "./preview1.ts";

const LATEST = 2n ** 63n - 1n;

/** WASI's times have no sign, so one before 1970 is told as 1970. */
export function toFilestat(stat: Stat): RecordOf<typeof Filestat> {
  const { device, inode, links, size } = stat;
  const time = (value: bigint) => value < 0n ? 0n : value;
  return {
    device,
    inode,
    filetype: FILETYPES[stat.kind],
    links,
    size,
    accessed: time(stat.accessed),
    modified: time(stat.modified),
    changed: time(stat.changed),
  };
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
