/** The calls about the process itself: arguments, environment, clocks, random bytes and exit. */
import { Mode } from "../../kernel/abi/syscalls.ts";
import { encodeText, textSize } from "../../kernel/abi/text.ts";
import * as sys from "../lib/sys.ts";
import { now, RESOLUTION } from "./clocks.ts";
import { check, Code, fail } from "./errors.ts";
import { Long, Word } from "./memory.ts";
import { ClockId } from "./preview1.ts";
import type { Calls, Process } from "./process.ts";

const RANDOM_DEVICE = "/random";
/** WASI numbers signals 1 to 15 as Linux does, and those are the ones that end a process. */
const LAST_SIGNAL = 15;

/** The calls that need no descriptor and no path. */
export function processCalls({ memory, args, environment, exit }: Process): Calls {
  const sizesOf = (strings: string[]) => (count: number, size: number) => {
    memory.record(Word, count).value = strings.length;
    memory.record(Word, size).value = strings.reduce((sum, text) => sum + textSize(text) + 1, 0);
  };

  const contentsOf = (strings: string[]) => (pointers: number, buffer: number) => {
    for (const [index, text] of strings.entries()) {
      const bytes = encodeText(`${text}\0`);
      memory.record(Word, pointers + index * Word.size).value = buffer;
      memory.bytes(buffer, bytes.length).set(bytes);
      buffer += bytes.length;
    }
  };

  return {
    args_sizes_get: sizesOf(args),
    args_get: contentsOf(args),
    environ_sizes_get: sizesOf(environment),
    environ_get: contentsOf(environment),

    clock_res_get(id: number, result: number) {
      memory.record(Long, result).value = id in ClockId ? RESOLUTION : fail(Code.EINVAL);
    },

    clock_time_get(id: number, _precision: bigint, result: number) {
      memory.record(Long, result).value = now(id);
    },

    random_get(address: number, length: number) {
      const bytes = memory.bytes(address, length);
      // Kept open, the device would take one of the program's descriptors.
      const fd = check(sys.open(RANDOM_DEVICE, Mode.READ));
      try {
        for (let at = 0; at < length;) at += check(sys.read(fd, bytes.subarray(at)));
      } finally {
        sys.close(fd);
      }
    },

    sched_yield: () => void check(sys.sleep(0)),
    proc_exit: exit,
    proc_raise(signal: number) {
      if (signal > LAST_SIGNAL) fail(Code.EOPNOTSUPP);
      check(sys.kill(sys.getpid(), signal));
    },
  };
}
