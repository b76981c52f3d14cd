/**
 * `dd`. An input that can seek always gives full blocks, so there the block size is only a unit to
 * count in, and the bytes move in the largest messages. From a pipe, each read is one block.
 */
import { Errno } from "../../../kernel/abi/errno.ts";
import { MAX_TRANSFER } from "../../../kernel/abi/limits.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { Clock, Mode, Whence } from "../../../kernel/abi/syscalls.ts";
import { isZeros } from "../../lib/files/contents.ts";
import { openFile, statOpen } from "../../lib/files/files.ts";
import { checkFile, FileError } from "../../lib/program/errors.ts";
import { attempt, main, warn } from "../../lib/program/program.ts";
import { guarded } from "../../lib/program/signals.ts";
import { bytesOf, byteText } from "../../lib/streams/byte_text.ts";
import { skipBytes } from "../../lib/streams/inputs.ts";
import { Reader, stdin } from "../../lib/streams/reader.ts";
import { stderr, stdout, writeAll, Writer } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";
import { type Conversion, conversionsOf, cutShort } from "./convert.ts";
import { parseOperands, type Plan } from "./operands.ts";

const PROGRESS_MS = 1000;
const KILO = 1000;
const KIBI = 1024;

/** How many whole blocks and short ones have been read, and how many bytes written. */
const copied = { whole: 0, short: 0, bytes: 0 };

main(() => {
  const plan = parseOperands();
  const { has, from, to } = plan;
  const input = from === undefined
    ? stdin
    : new Reader(openFile(from, Mode.READ | modeOf("iflag", plan)), from);
  const output = to === undefined ? stdout : openOutput(to, plan);
  if (plan.seek > 0) checkFile(sys.seek(output.fd, plan.seek, Whence.CURRENT), output.name);
  const conversions = conversionsOf(plan);
  const started = sys.clock(Clock.MONOTONIC);
  let told = started;
  const write = (bytes: Uint8Array) => {
    if (has("conv=sparse")) writeAroundZeros(output, bytes, plan.outBlock);
    else writeAll(output.fd, bytes, output.name);
    if (has("oflag=sync") || has("oflag=dsync")) checkFile(sys.sync(output.fd), output.name);
    copied.bytes += bytes.length;
    if (!has("status=progress") || sys.clock(Clock.MONOTONIC) - told < PROGRESS_MS) return;
    told = sys.clock(Clock.MONOTONIC);
    stderr.write(`${transfer(started)}\n`);
  };
  const convert = (text: string, stages: Conversion[]) =>
    write(bytesOf(stages.reduce((text, stage) => stage(text), text)));
  const send = (bytes: Uint8Array) =>
    conversions.length > 0 ? convert(byteText(bytes), conversions) : write(bytes);

  guarded(() =>
    attempt(() => {
      if (skipBytes(input, plan.skip) < plan.skip) warn(`${input.name}: cannot skip so far`);
      copyBlocks(input, plan, send);
      conversions.forEach((stage, i) => convert(stage(undefined), conversions.slice(i + 1)));
      if (has("conv=sparse")) coverLastHole(output);
      if (has("conv=fsync") || has("conv=fdatasync")) checkFile(sys.sync(output.fd), output.name);
      if (output !== stdout) output.close();
    }), () => has("status=none") || report(plan, conversions.length > 0, started));
});

function modeOf(side: string, { has }: Plan): number {
  return (has(`${side}=nofollow`) ? Mode.NO_FOLLOW : 0) |
    (has(`${side}=directory`) ? Mode.DIRECTORY : 0);
}

function openOutput(path: string, plan: Plan): Writer {
  const { has } = plan;
  const mode = Mode.WRITE | modeOf("oflag", plan) | (has("conv=nocreat") ? 0 : Mode.CREATE) |
    (has("conv=excl") ? Mode.EXCLUSIVE : 0) | (has("oflag=append") ? Mode.APPEND : 0);
  const output = new Writer(openFile(path, mode), path);
  if (!has("conv=notrunc") && statOpen(output).kind === FileKind.FILE) {
    checkFile(sys.truncate(output.fd, plan.seek), path);
  }
  return output;
}

/** If the input is steady, a block may span chunks, and only the last can be short. */
function copyBlocks(input: Reader, plan: Plan, send: (bytes: Uint8Array) => void): void {
  const { has, inBlock } = plan;
  const steady = !has("conv=noerror") &&
    (has("iflag=fullblock") || sys.seek(input.fd, 0, Whence.CURRENT) >= 0);
  const filler = plan.record && (has("conv=block") || has("conv=unblock")) ? " ".charCodeAt(0) : 0;
  let filled = 0;
  const endBlock = () => {
    copied.short++;
    for (let left = has("conv=sync") ? inBlock - filled : 0; left > 0; left -= MAX_TRANSFER) {
      send(new Uint8Array(Math.min(left, MAX_TRANSFER)).fill(filler));
    }
    filled = 0;
  };
  for (const chunk of steady ? input.chunks(plan.count) : reads(input, plan)) {
    send(chunk);
    copied.whole += Math.floor((filled + chunk.length) / inBlock);
    filled = (filled + chunk.length) % inBlock;
    if (!steady && chunk.length < inBlock) endBlock();
  }
  if (filled > 0) endBlock();
}

/** Each read of one block. One that fails under `conv=noerror` is empty. */
function* reads({ fd, name }: Reader, { has, inBlock, count }: Plan): Generator<Uint8Array> {
  const buffer = new Uint8Array(Math.min(inBlock, MAX_TRANSFER));
  for (let left = count; left > 0; left -= inBlock) {
    const size = sys.read(fd, buffer.subarray(0, left));
    if (size === 0) return;
    if (size === -Errno.EIO && has("conv=noerror")) {
      warn(new FileError(Errno.EIO, name).message);
      checkFile(sys.seek(fd, inBlock, Whence.CURRENT), name);
    } else checkFile(size, name);
    yield buffer.subarray(0, Math.max(size, 0));
  }
}

function writeAroundZeros({ fd, name }: Writer, bytes: Uint8Array, block: number): void {
  for (let at = 0; at < bytes.length; at += block) {
    const part = bytes.subarray(at, at + block);
    if (!isZeros(part) || sys.seek(fd, part.length, Whence.CURRENT) < 0) writeAll(fd, part, name);
  }
}

function coverLastHole(output: Writer): void {
  const [{ kind, size }, end] = [statOpen(output), sys.seek(output.fd, 0, Whence.CURRENT)];
  if (kind === FileKind.FILE && size < end) checkFile(sys.truncate(output.fd, end), output.name);
}

function report({ has, sameBlocks, outBlock }: Plan, converted: boolean, started: number): void {
  const { whole, short, bytes } = copied;
  const written = sameBlocks && !converted && !has("conv=sync")
    ? `${whole}+${short}`
    : `${Math.floor(bytes / outBlock)}+${Number(bytes % outBlock > 0)}`;
  stderr.write(`${whole}+${short} records in\n${written} records out\n`);
  if (cutShort.lines > 0) {
    stderr.write(`${cutShort.lines} truncated record${cutShort.lines > 1 ? "s" : ""}\n`);
  }
  if (!has("status=noxfer")) stderr.write(`${transfer(started)}\n`);
}

function transfer(started: number): string {
  const { bytes } = copied;
  const seconds = (sys.clock(Clock.MONOTONIC) - started) / KILO;
  const rounded = [[KILO, "kMGT", "B"] as const, [KIBI, "KMGT", "iB"] as const]
    .filter(([base]) => bytes >= base).map(([base, letters, ending]) => {
      const power = Math.floor(Math.log2(bytes) / Math.log2(base));
      const value = bytes / base ** power;
      return `${value.toFixed(value < 10 ? 1 : 0)} ${letters[power - 1]}${ending}`;
    }).join(", ");
  const rate = (bytes / KILO ** 2 / seconds || 0).toFixed(1);
  const amount = `${bytes} byte${bytes === 1 ? "" : "s"}${rounded && ` (${rounded})`}`;
  return `${amount} copied, ${seconds.toFixed(3)} s, ${rate} MB/s`;
}
