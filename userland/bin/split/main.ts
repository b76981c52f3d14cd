/** `split`. It never writes over its own input. */
import { check } from "../../../kernel/abi/errno.ts";
import { FileKind } from "../../../kernel/abi/stat.ts";
import { Whence } from "../../../kernel/abi/syscalls.ts";
import { encodeText } from "../../../kernel/abi/text.ts";
import { isSameFile, openWriter, statIfExists, statOpen } from "../../lib/files/files.ts";
import { quoted } from "../../lib/files/names.ts";
import { parseCount, parsePositive, parseSize } from "../../lib/format/quantities.ts";
import { startCommand } from "../../lib/processes/processes.ts";
import { SHELL_PROGRAM } from "../../lib/processes/scripts.ts";
import { Failure, UsageError } from "../../lib/program/errors.ts";
import { type Options, parseArguments } from "../../lib/program/options.ts";
import { isBrokenPipe, main } from "../../lib/program/program.ts";
import { type Reader, withInput } from "../../lib/streams/reader.ts";
import { print, stdout, writeAll } from "../../lib/streams/writer.ts";
import * as sys from "../../lib/sys.ts";
import { byBytes, byFittingLines, byLines, type Cuts } from "./cuts.ts";
import { endings } from "./names.ts";

const OPTIONS = {
  lines: ["l#=COUNT", "put COUNT lines in each piece, not 1000"],
  bytes: ["b=SIZE", "put SIZE bytes in each; it may end in K, M or G"],
  lineBytes: ["C=SIZE", "put in each the lines that fit in SIZE bytes"],
  number: ["n=[l/|r/][K/]N", "make N pieces; l/ cuts no line, r/ deals lines out, K/ prints one"],
  separator: ["t=BYTE", "lines end with BYTE"],
  suffixLength: ["a=COUNT", "give the endings COUNT letters, not 2"],
  numericSuffixes: ["d [=FIRST]", "use digits for the endings"],
  hexSuffixes: ["x [=FIRST]", "use hexadecimal digits"],
  additionalSuffix: ["=TEXT", "put TEXT after each ending"],
  elideEmptyFiles: ["e", "with -n, make no empty files"],
  filter: ["=COMMAND", "pipe each piece to COMMAND, with its name in $FILE"],
  unbuffered: ["u", "pass input on at once, which is usual"],
  verbose: ["", "name each file before it is made"],
} as const;

type Settings = Options<typeof OPTIONS>;
type Piece = { write(bytes: Uint8Array): void; close(): void };

main(() => {
  const { options, operands: [path = "-", prefix = "x"], given } = parseArguments({
    summary: "Cut a file into pieces named xaa, xab and so on",
    operands: "[FILE [PREFIX]]",
    count: [0, 2],
    options: OPTIONS,
  });
  if (given.filter(([key]) => /^(lines|bytes|lineBytes|number)$/.test(key)).length > 1) {
    throw new UsageError("a file can be cut in only one way");
  }
  const [, way = "", only, total] = /^([lr]\/)?(?:(.*)\/)?(.*)/s.exec(options.number ?? "")!;
  const count = options.number === undefined ? 0 : parsePositive(total!, "number of pieces");
  const wanted = only === undefined ? 0 : parsePositive(only, "piece");
  if (wanted > count) throw new UsageError(`there is no piece ${wanted} of ${count}`);
  const names = namesFor(prefix, options, count);

  withInput(path, (input) => {
    const cuts = cut(input, options, way, count);
    if (wanted) {
      return cuts.forEach(([piece, bytes]) => piece === wanted - 1 && stdout.write(bytes));
    }
    const open: Piece[] = [];
    let reached = 0;
    const reach = (piece: number) => {
      if (options.elideEmptyFiles) reached = Math.max(reached, piece);
      for (; reached <= piece; reached++) {
        if (way !== "r/") open.pop()?.close();
        open.push(openPiece(names.next().value!, input, options));
      }
    };
    for (const [piece, bytes] of cuts) {
      reach(piece);
      open.at(way === "r/" ? piece : -1)!.write(bytes);
    }
    if (!options.elideEmptyFiles) reach(count - 1);
    for (const piece of open) piece.close();
  });
});

function cut(input: Reader, options: Settings, way: string, count: number): Cuts {
  const [newline, more] = encodeText((options.separator ?? "\n").replace(/^\\0$/, "\0"));
  if (newline === undefined || more !== undefined) throw new UsageError("a separator is one byte");
  if (way === "r/") return byLines(input.chunks(), newline, (lines) => lines % count);
  if (count > 0) {
    const { kind, size } = statOpen(input);
    const all = kind === FileKind.FILE && size > 0 ? undefined : input.readAll();
    const chunks = all ? [all] : input.chunks();
    const total = all?.length ?? size - sys.seek(input.fd, 0, Whence.CURRENT);
    const each = Math.max(Math.floor(total / count), 1);
    if (!way) return byBytes(chunks, (piece) => piece < count - 1 ? (piece + 1) * each : Infinity);
    return byLines(chunks, newline, (_, bytes) => Math.min(Math.floor(bytes / each), count - 1));
  }
  const spelled = options.bytes ?? options.lineBytes;
  if (spelled === undefined) {
    const each = parsePositive(options.lines ?? "1000", "number of lines");
    return byLines(input.chunks(), newline, (lines) => Math.floor(lines / each));
  }
  const size = parseSize(spelled, "size");
  if (size === 0) throw new UsageError("a piece must hold something");
  if (options.bytes) return byBytes(input.chunks(), (piece) => (piece + 1) * size);
  return byFittingLines(input, newline, size);
}

function namesFor(prefix: string, options: Settings, count: number): Iterator<string, void> {
  const { numericSuffixes, hexSuffixes, additionalSuffix = "" } = options;
  const start = hexSuffixes ?? numericSuffixes;
  const digits = start === undefined
    ? "abcdefghijklmnopqrstuvwxyz"
    : `0123456789${hexSuffixes === undefined ? "" : "abcdef"}`;
  if (![...start ?? ""].every((digit) => digits.includes(digit))) {
    throw new UsageError(`invalid first ending '${start}'`);
  }
  if (additionalSuffix.includes("/")) throw new UsageError("an ending cannot hold a /");
  const first = parseInt(start || "0", digits.length);
  const needed = (first + Math.max(count - 1, 0)).toString(digits.length).length;
  const given = parseCount(options.suffixLength ?? "0", "length");
  if (given && given < needed) throw new UsageError(`the endings need ${needed} letters`);
  return endings(digits, given || Math.max(needed, 2), first, !given && !start && !count)
    .map((ending) => prefix + ending + additionalSuffix);
}

function openPiece(name: string, input: Reader, { filter, verbose }: Settings): Piece {
  if (filter !== undefined) return openFilter(filter, name);
  const old = statIfExists(name);
  if (old && isSameFile(old, statOpen(input))) throw new Failure(`${name}: is the input itself`);
  if (verbose) print(`creating file ${quoted(name)}`);
  return openWriter(name);
}

function openFilter(command: string, name: string): Piece {
  const ends: [number, number] = [-1, -1];
  check(sys.pipe(ends));
  const pid = startCommand([SHELL_PROGRAM, "-c", command], {
    descriptors: [ends[0], 1, 2],
    environment: new Map(sys.environment).set("FILE", name),
  });
  sys.close(ends[0]);
  return {
    write(bytes) {
      try {
        writeAll(ends[1], bytes, name);
      } catch (error) {
        // A filter need not read all of its piece.
        if (!isBrokenPipe(error)) throw error;
      }
    },
    close() {
      sys.close(ends[1]);
      const status = check(sys.wait(pid));
      if (status !== 0) throw new Failure(`${name}: the filter ended with ${status}`);
    },
  };
}
