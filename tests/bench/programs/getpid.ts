/** `getpid COUNT` asks for its pid again and again. It prints "MS RIGHT_ANSWERS". */
import { args, check, Clock, print, sys } from "../../../userland/lib/mod.ts";

const pid = check(sys.getpid());
let right = 0;
const start = sys.clock(Clock.MONOTONIC);
for (let left = Number(args[1]); left > 0; left--) if (sys.getpid() === pid) right++;
print(`${sys.clock(Clock.MONOTONIC) - start} ${right}`);
