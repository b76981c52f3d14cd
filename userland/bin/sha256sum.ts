/** `sha256sum`. */
import { sha256 } from "@noble/hashes/sha2.js";
import { CHECKSUM_OPTIONS, checksums } from "../lib/commands/checksums.ts";
import { parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";

main(() => {
  const call = parseArguments({
    summary: "Print or check SHA-256 checksums",
    operands: "[FILE]...",
    options: CHECKSUM_OPTIONS,
  });
  return checksums(call, { SHA256: sha256 });
});
