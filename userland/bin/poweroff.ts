/** `poweroff`: the kernel ends every process and unmounts every volume. */
import { check } from "../../kernel/abi/errno.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import * as sys from "../lib/sys.ts";

main(() => {
  parseArguments({ summary: "Stop the machine cleanly", count: [0, 0] });
  check(sys.poweroff());
});
