/** `md5sum`. */
import { md5 } from "@noble/hashes/legacy.js";
import { CHECKSUM_OPTIONS, checksums } from "../lib/commands/checksums.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";

main(() => {
  const call = parseArguments({
    summary: "Print or check MD5 checksums",
    operands: "[FILE]...",
    options: CHECKSUM_OPTIONS,
  });
  return checksums(call, { MD5: md5 });
});
