/** `ping_pong COUNT` sends a byte to a child and back, again and again. It prints "MS RIGHT_ANSWERS". */
import { args, check, Clock, print, sys } from "../../../userland/lib/mod.ts";

const byte = new Uint8Array(1);

if (args[1] === "child") {
  while (sys.read(0, byte) === 1) {
    byte[0]++;
    sys.write(1, byte);
  }
} else {
  const [there, back] = [[0, 0], [0, 0]];
  check(sys.pipe(there));
  check(sys.pipe(back));
  const descriptors = [there[0], back[1], 2];
  const child = check(sys.run(args[0], { args: [args[0], "child"], descriptors }));
  const exchange = (value) => {
    byte[0] = value;
    sys.write(there[1], byte);
    return sys.read(back[0], byte) === 1 && byte[0] === value + 1;
  };
  // The child's start is not counted.
  exchange(0);
  let right = 0;
  const start = sys.clock(Clock.MONOTONIC);
  for (let left = Number(args[1]); left > 0; left--) if (exchange(left % 100)) right++;
  print(`${sys.clock(Clock.MONOTONIC) - start} ${right}`);
  sys.close(there[1]);
  sys.wait(child);
}
