/** What `dd` can be asked for. */
import { parseSize } from "../../lib/format/quantities.ts";
import { Failure, UsageError } from "../../lib/program/errors.ts";
import { parseArguments } from "../../lib/program/options.ts";

const DEFAULT_BLOCK = "512";
const EITHER_SIDE =
  "append direct directory dsync sync nocache noatime noctty nofollow nonblock binary text";
const CHOICES: Record<string, string> = {
  conv: "block unblock lcase ucase swab sparse sync excl nocreat notrunc noerror fsync fdatasync",
  iflag: `${EITHER_SIDE} fullblock count_bytes skip_bytes`,
  oflag: `${EITHER_SIDE} seek_bytes`,
  status: "none noxfer progress",
};
const RIVALS = [["block", "unblock"], ["lcase", "ucase"], ["excl", "nocreat"]];
const NOTES = `  if=FILE of=FILE   read and write these, not the standard streams
  bs=SIZE           the size of a block: 512, or one such as 4K or 2x80
  ibs=SIZE obs=SIZE the same, for only the input or the output
  count=N           copy only N blocks; an N that ends with B is bytes
  skip=N seek=N     pass over N blocks of the input, or of the output
  conv=notrunc      keep the rest of the output file
  conv=excl,nocreat the output must be new, or must exist
  conv=sync         fill short blocks with zeros
  conv=noerror      pass over blocks that cannot be read
  conv=sparse       leave holes for blocks of zeros
  conv=fsync        make the output safe on the disk
  conv=lcase,ucase  change the case of letters
  conv=swab         swap each pair of bytes
  conv=block        pad lines to cbs=SIZE bytes; unblock undoes it
  iflag=fullblock   wait for whole blocks from a pipe
  oflag=append      add to the end of the output
  oflag=dsync       make each write safe on the disk
  status=LEVEL      none, noxfer, or progress each second`;

/** The operands, with all sizes in bytes. */
export type Plan = ReturnType<typeof parseOperands>;

/** Reads the command line. `has` takes a flag with its key, as in `conv=sync`. */
export function parseOperands() {
  const { operands } = parseArguments({
    summary: "Copy blocks between files and devices",
    operands: "[KEY=VALUE]...",
    notes: NOTES,
  });
  const settings = new Map<string, string>();
  const flags = new Set<string>();
  for (const operand of operands) {
    const [key = "", value] = operand.replace(/^iseek/, "skip").replace(/^oseek/, "seek").split(
      /=(.*)/s,
    );
    const choices = Object.hasOwn(CHOICES, key) ? CHOICES[key]!.split(" ") : [];
    if (value !== undefined && /^([io]f|[ioc]?bs|count|skip|seek)$/.test(key)) {
      settings.set(key, value);
    } else if (value?.split(",").every((flag) => choices.includes(flag))) {
      for (const flag of value.split(",")) flags.add(`${key}=${flag}`);
    } else throw new UsageError(`unknown operand '${operand}'`);
  }
  const has = (flag: string) => flags.has(flag);
  const rivals = RIVALS.find((pair) => pair.every((flag) => has(`conv=${flag}`)));
  if (rivals) throw new UsageError(`give ${rivals.join(" or ")}`);

  const number = (key: string, usual: string) => {
    const factors = (settings.get(key) ?? usual).replace(/(?<=\d)B/g, "").replace(/w/g, "x2").split(
      "x",
    );
    const product = factors.reduce((product, factor) => product * parseSize(factor, key), 1);
    if (!Number.isSafeInteger(product) || product === 0 && key.endsWith("bs")) {
      throw new Failure(`invalid ${key}: '${settings.get(key)}'`);
    }
    return product;
  };
  const [inBlock, outBlock] = ["ibs", "obs"]
    .map((key) => number(settings.has("bs") ? "bs" : key, DEFAULT_BLOCK)) as [number, number];
  const bytes = (key: string, side: string, block: number) =>
    number(key, "0") *
    (has(`${side}=${key}_bytes`) || settings.get(key)?.endsWith("B") ? 1 : block);
  return {
    has,
    from: settings.get("if"),
    to: settings.get("of"),
    inBlock,
    outBlock,
    /** With `bs`, each block that is read is written as it is. */
    sameBlocks: settings.has("bs"),
    record: settings.has("cbs") ? number("cbs", "") : undefined,
    count: settings.has("count") ? bytes("count", "iflag", inBlock) : Infinity,
    skip: bytes("skip", "iflag", inBlock),
    seek: bytes("seek", "oflag", outBlock),
  };
}
