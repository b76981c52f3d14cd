/** `kill_driver PID DISK` kills a disk's driver, and prints the milliseconds until it reads again. */
import {
  args,
  check,
  Clock,
  Failure,
  Mode,
  print,
  Signal,
  sys,
} from "../../../userland/lib/mod.ts";

/** Where ext2 keeps its superblock, which is never all zeros. */
const POSITION = 1024;

const disk = check(sys.open(args[2], Mode.READ));
const [before, after] = [new Uint8Array(512), new Uint8Array(512)];
check(sys.read(disk, before, POSITION));
const start = sys.clock(Clock.MONOTONIC);
check(sys.kill(Number(args[1]), Signal.KILL));
check(sys.read(disk, after, POSITION));
const ms = sys.clock(Clock.MONOTONIC) - start;
if (after.join() !== before.join()) throw new Failure("the new driver read other bytes");
print(`${ms}`);
