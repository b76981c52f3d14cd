/** `cksum`: POSIX's CRC, which covers a file's bytes and then its size, or another checksum. */
import { md5, sha1 } from "@noble/hashes/legacy.js";
import { sha224, sha256, sha384, sha512 } from "@noble/hashes/sha2.js";
import { CHECKSUM_OPTIONS, checksums, type Hash } from "../lib/commands/checksums.ts";
import { printPath } from "../lib/files/names.ts";
import { type Arguments, choose, parseArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { eachInput } from "../lib/streams/inputs.ts";
import type { Reader } from "../lib/streams/reader.ts";

const HASHES: Record<string, Hash> = { md5, sha1, sha224, sha256, sha384, sha512 };
const POLYNOMIAL = 0x04c11db7;
const TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? crc << 1 ^ POLYNOMIAL : crc << 1;
  return crc;
});

main(() => {
  const call = parseArguments({
    summary: "Print the CRC and the size of files, or another checksum",
    operands: "[FILE]...",
    options: {
      algorithm: ["a=NAME", "crc, md5, sha1, sha224, sha256, sha384 or sha512"],
      untagged: ["", "print lines as md5sum does"],
      ...CHECKSUM_OPTIONS,
    },
  });
  const { options, operands } = call;
  const name = choose(options.algorithm ?? "crc", ["crc", ...Object.keys(HASHES)]);
  if (name === "crc" && !options.check) {
    return void eachInput(operands, (input, path) => {
      printPath(sum(input) + (operands.length > 0 ? ` ${path}` : ""), options.zero ? "\0" : "\n");
    });
  }
  options.tag = !options.untagged;
  const chosen = Object.entries(HASHES).filter(([key]) => name === "crc" || name === key);
  const byTag = Object.fromEntries(chosen.map(([key, hash]) => [key.toUpperCase(), hash]));
  return checksums(call as Arguments<typeof CHECKSUM_OPTIONS>, byTag);
});

function sum(input: Reader): string {
  let [crc, size] = [0, 0];
  for (const chunk of input.chunks()) [crc, size] = [add(crc, chunk), size + chunk.length];
  for (let rest = size; rest > 0; rest = Math.floor(rest / 256)) {
    crc = add(crc, Uint8Array.of(rest));
  }
  return `${~crc >>> 0} ${size}`;
}

function add(crc: number, bytes: Uint8Array): number {
  for (let at = 0; at < bytes.length; at++) crc = crc << 8 ^ TABLE[crc >>> 24 ^ bytes[at]!]!;
  return crc;
}
