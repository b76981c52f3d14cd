/**
 * `dd`. An input that can seek always gives full blocks, so there the block size is only a unit to
 * count in, and the bytes move in the largest messages. From a pipe, each read is one block.
 */
import { MAX_TRANSFER } from "../../kernel/abi/limits.ts";
import { FileKind } from "../../kernel/abi/stat.ts";
import { Clock, Mode, Whence } from "../../kernel/abi/syscalls.ts";
import { checkFile, Failure, UsageError } from "../lib/program/errors.ts";
import { openFile, statOpen } from "../lib/files/files.ts";
import { skipBytes } from "../lib/streams/inputs.ts";
import { parseArguments } from "../lib/program/options.ts";
import { attempt, main } from "../lib/program/program.ts";
import { parseSize } from "../lib/format/quantities.ts";
import { openReader, type Reader, stdin } from "../lib/streams/reader.ts";
import * as sys from "../lib/sys.ts";
import { stderr, stdout, writeAll, Writer } from "../lib/streams/writer.ts";

const DEFAULT_BLOCK = "512";
const CHOICES: Record<string, string[]> = {
  conv: ["notrunc", "sync", "fsync", "fdatasync"],
  iflag: ["fullblock"],
  oflag: ["append"],
  status: ["none", "noxfer"],
};
const NOTES = `  if=FILE of=FILE   read and write these, not the standard streams
  bs=SIZE           the size of a block: 512, or one such as 4K or 1M
  count=N           copy only N blocks
  skip=N seek=N     pass over N blocks of the input, or of the output
  conv=notrunc      keep the rest of the output file
  conv=sync         fill short blocks with zeros
  conv=fsync        make the output safe on the disk
  iflag=fullblock   wait for whole blocks from a pipe
  oflag=append      add to the end of the output
  status=none       print no figures`;

/** How many whole blocks and short ones have been copied, and how many bytes. */
const copied = { whole: 0, short: 0, bytes: 0 };

main(() => {
  const { settings, flags } = parseOperands();
  const size = (key: string, fallback: string) => parseSize(settings.get(key) ?? fallback, key);
  const block = size("bs", DEFAULT_BLOCK);
  if (block === 0) throw new Failure("invalid bs: '0'");
  const count = settings.has("count") ? size("count", "") : Infinity;
  const [skipped, sought] = [size("skip", "0") * block, size("seek", "0") * block];

  const input = settings.has("if") ? openReader(settings.get("if")!) : stdin;
  const output = settings.has("of") ? openOutput(settings.get("of")!, sought, flags) : stdout;
  if (sought > 0) checkFile(sys.seek(output.fd, sought, Whence.CURRENT), output.name);
  const started = sys.clock(Clock.MONOTONIC);
  const send = (bytes: Uint8Array) => {
    writeAll(output.fd, bytes, output.name);
    copied.bytes += bytes.length;
  };
  attempt(() => {
    skipBytes(input, skipped);
    const steady = flags.has("fullblock") || sys.seek(input.fd, 0, Whence.CURRENT) >= 0;
    copyBlocks(
      steady ? input.chunks(count * block) : reads(input, block, count),
      steady,
      block,
      send,
      flags.has("sync"),
    );
    if (flags.has("fsync") || flags.has("fdatasync")) checkFile(sys.sync(output.fd), output.name);
    if (output !== stdout) output.close();
  });
  if (!flags.has("none")) report((sys.clock(Clock.MONOTONIC) - started) / 1000, flags);
});

function parseOperands(): { settings: Map<string, string>; flags: Set<string> } {
  const { operands } = parseArguments({
    summary: "Copy blocks between files and devices",
    operands: "[KEY=VALUE]...",
    notes: NOTES,
  });
  const settings = new Map<string, string>();
  const flags = new Set<string>();
  for (const operand of operands) {
    const [key = "", value] = operand.split(/=(.*)/s);
    if (value !== undefined && /^(if|of|bs|count|skip|seek)$/.test(key)) settings.set(key, value);
    else if (
      Object.hasOwn(CHOICES, key) && value?.split(",").every((flag) => CHOICES[key]!.includes(flag))
    ) {
      for (const flag of value.split(",")) flags.add(flag);
    } else throw new UsageError(`unknown operand '${operand}'`);
  }
  return { settings, flags };
}

function openOutput(path: string, keep: number, flags: Set<string>): Writer {
  const mode = Mode.WRITE | Mode.CREATE | (flags.has("append") ? Mode.APPEND : 0);
  const output = new Writer(openFile(path, mode), path);
  if (!flags.has("notrunc") && statOpen(output).kind === FileKind.FILE) {
    checkFile(sys.truncate(output.fd, keep), path);
  }
  return output;
}

function* reads({ fd, name }: Reader, block: number, count: number): Generator<Uint8Array> {
  const buffer = new Uint8Array(Math.min(block, MAX_TRANSFER));
  for (let done = 0; done < count; done++) {
    const size = checkFile(sys.read(fd, buffer), name);
    if (size === 0) return;
    yield buffer.subarray(0, size);
  }
}

/** If the input is `steady`, a block may span chunks, and only the last can be short. */
function copyBlocks(
  chunks: Iterable<Uint8Array>,
  steady: boolean,
  block: number,
  send: (bytes: Uint8Array) => void,
  pad: boolean,
): void {
  let filled = 0;
  const endBlock = () => {
    if (filled === 0) return;
    copied.short++;
    for (let left = pad ? block - filled : 0; left > 0; left -= MAX_TRANSFER) {
      send(new Uint8Array(Math.min(left, MAX_TRANSFER)));
    }
    filled = 0;
  };
  for (const chunk of chunks) {
    send(chunk);
    copied.whole += Math.floor((filled + chunk.length) / block);
    filled = (filled + chunk.length) % block;
    if (!steady) endBlock();
  }
  endBlock();
}

function report(seconds: number, flags: Set<string>): void {
  const { whole, short, bytes } = copied;
  const written = flags.has("sync") ? `${whole + short}+0` : `${whole}+${short}`;
  stderr.write(`${whole}+${short} records in\n${written} records out\n`);
  if (flags.has("noxfer")) return;
  const rate = (bytes / 1e6 / seconds || 0).toFixed(1);
  stderr.write(`${bytes} bytes copied, ${seconds.toFixed(3)} s, ${rate} MB/s\n`);
}
