/** `sha512sum`. */
import { sha512 } from "@noble/hashes/sha2.js";
import { CHECKSUM_OPTIONS, checksums } from "../lib/commands/checksums.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";

main(() => {
  const call = parseArguments({
    summary: "Print or check SHA-512 checksums",
    operands: "[FILE]...",
    options: CHECKSUM_OPTIONS,
  });
  return checksums(call, { SHA512: sha512 });
});
