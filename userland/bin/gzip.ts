/**
 * `gzip`. A file is removed only once its other form is whole and has its name.
 *
 * The status is 1 after a failure, and otherwise 2 after a warning.
 */
import { FileKind, type Stat } from "../../kernel/abi/stat.ts";
import { printable } from "../../kernel/abi/text.ts";
import { isGzip, Packer, Unpacker } from "../lib/compression/gzip.ts";
import { keepAttributes } from "../lib/files/contents.ts";
import { withDraft } from "../lib/files/drafts.ts";
import { closing, openWriter, statIfExists } from "../lib/files/files.ts";
import { shownName } from "../lib/files/names.ts";
import { basename, dirname, join } from "../lib/files/path.ts";
import { walk } from "../lib/files/walk.ts";
import { SECOND } from "../lib/format/dates.ts";
import { checkFile, Failure, UsageError } from "../lib/program/errors.ts";
import { lastGiven, parseArguments } from "../lib/program/options.ts";
import { attempt, main, warn } from "../lib/program/program.ts";
import { refuseOwnOutput } from "../lib/streams/inputs.ts";
import { type Reader, stdin, withInput } from "../lib/streams/reader.ts";
import { isTerminal, print, stderr, stdout, Writer } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";

/** The endings of packed files, and what each becomes. */
const ENDINGS = {
  ".gz": "",
  ".z": "",
  "-gz": "",
  "-z": "",
  "_z": "",
  ".tgz": ".tar",
  ".taz": ".tar",
};
const WARNED = 2;
const SIZE_WIDTH = 19;
const OWNER_ONLY = 0o600;

main(() => {
  const { options, operands, given } = parseArguments({
    summary: "Compress files, or expand them again",
    operands: "[FILE]...",
    options: {
      stdout: ["c --to-stdout", "write to standard output, and keep the files"],
      decompress: ["d --uncompress", "expand"],
      force: ["f", "replace files, take links, and with -cd pass on what is not compressed"],
      keep: ["k", "keep the files"],
      list: ["l", "list the sizes of compressed files"],
      test: ["t", "check compressed files"],
      noName: ["n", "leave the file's name and time out"],
      name: ["N", "with -d, give the file the name and time that it had"],
      recursive: ["r", "take every file in a folder"],
      suffix: ["S=ENDING", "use ENDING, not .gz"],
      quiet: ["q --silent", "give no warnings"],
      verbose: ["v", "say how much each file shrank"],
      level: ["#=LEVEL", "from 1, the quickest, to 9, the smallest; 6 is usual"],
      fast: ["", "-1"],
      best: ["", "-9"],
    },
  });
  const effort = lastGiven(given, "level", "fast", "best");
  const level = effort && Number({ level: options.level!, fast: "1", best: "9" }[effort].at(-1));
  const { suffix = ".gz" } = options;
  if (level === 0) throw new UsageError("a level is from 1 to 9");
  if (suffix === "" || suffix.includes("/")) throw new UsageError(`invalid ending '${suffix}'`);
  const onlyReads = options.test || options.list;
  const unpacks = options.decompress || onlyReads;
  const inPlace = !onlyReads && !options.stdout;
  const naming = lastGiven(given, "name", "noName");
  const listed: Sizes[] = [];
  let status = 0;

  const worked = (operands.length > 0 ? operands : ["-"]).map((path) => {
    if (path === "-") return attempt(() => convert(stdin));
    const found = unpacks && !statIfExists(path, false) && statIfExists(path + suffix);
    return walk(found ? path + suffix : path, {
      following: options.force || !inPlace ? "top" : "none",
      enter: ({ path, stat, depth }) => visit(path, stat, depth > 0),
    });
  });
  if (listed.length > 1 && !options.quiet) {
    const sum = (key: keyof Sizes) => listed.reduce((total, sizes) => total + sizes[key], 0);
    printSizes(
      { packed: sum("packed"), plain: sum("plain"), overhead: sum("overhead") },
      "(totals)",
    );
  }
  return worked.includes(false) ? 1 : status;

  function visit(path: string, file: Stat, isFound: boolean): boolean {
    if (file.kind === FileKind.DIRECTORY) return options.recursive || pass(`${path} is a folder`);
    if (file.kind === FileKind.SYMLINK) throw new Failure(`${path}: is a symbolic link`);
    const isPacked = unpackedName(path) !== path;
    if (isFound && isPacked !== unpacks) return false;
    if (inPlace) {
      if (file.kind !== FileKind.FILE) return pass(`${path} is not a regular file`);
      if (file.links > 1 && !options.force) return pass(`${path} has other names`);
      if (unpacks && !isPacked) {
        return pass(`${path} has an unknown ending`, options.quiet ? 0 : WARNED);
      }
      if (!unpacks && isPacked && !options.force) return pass(`${path} is compressed already`, 0);
    }
    withInput(path, (input) => convert(input, file));
    return true;
  }

  function convert(input: Reader, file?: Stat): void {
    if (!file && !options.force && isTerminal(unpacks ? stdin.fd : stdout.fd)) {
      throw new UsageError("compressed data is not for a terminal, unless -f says so");
    }
    const sizes = { packed: 0, plain: 0, overhead: 0 };
    const first = input.read();
    const chunks = (function* () {
      for (let chunk = first; chunk.length > 0; chunk = input.read()) {
        sizes[unpacks ? "packed" : "plain"] += chunk.length;
        yield chunk;
      }
    })();
    const passesOn = options.force && !onlyReads && !(file && inPlace) && !isGzip(first);
    const unpacker = unpacks && !passesOn ? new Unpacker(chunks, input.name) : undefined;
    const fill = (output?: Writer) => {
      const write = (bytes: Uint8Array) => {
        sizes[unpacks ? "plain" : "packed"] += bytes.length;
        output?.write(bytes);
      };
      if (unpacks) return (unpacker?.chunks() ?? chunks).forEach(write);
      const original = file && naming !== "noName"
        ? { name: basename(input.name), modified: Number(file.modified / SECOND) }
        : undefined;
      const packer = new Packer({ write }, level, original);
      sizes.overhead = sizes.packed;
      for (const chunk of chunks) packer.write(chunk);
      packer.end();
    };

    let target = !file ? "stdout" : unpacks ? unpackedName(input.name) : input.name + suffix;
    if (file && unpacker && naming === "name") {
      const { name, modified } = unpacker.original;
      if (!/^(\.{0,2}|\/)$/.test(basename(name))) target = join(dirname(target), basename(name));
      if (modified) file.modified = BigInt(modified) * SECOND;
    }
    if (onlyReads) fill();
    else if (file && inPlace) {
      if (!replace(input.name, target, file, fill)) return;
    } else {
      refuseOwnOutput(input);
      fill(stdout);
    }
    if (unpacker) sizes.overhead = unpacker.overhead;
    if (unpacker?.sawGarbage) pass(`${input.name}: what followed the compressed data is garbage`);
    if (options.list) {
      if (listed.push(sizes) === 1 && !options.quiet) {
        printRow("compressed", "uncompressed", "ratio", "uncompressed_name");
      }
      printSizes(sizes, target);
    } else if (options.verbose) {
      stderr.write(
        `${printable(input.name)}:\t${options.test ? " OK" : ratio(sizes).padStart(6)}\n`,
      );
    }
  }

  function replace(from: string, to: string, file: Stat, fill: (output: Writer) => void): boolean {
    const old = statIfExists(to, false);
    if (old && !options.force) return pass(`${to} exists already`);
    if (old && basename(from) === basename(to)) throw new Failure(`${to}: would replace itself`);
    withDraft(to, (draft) => {
      closing(new Writer(openWriter(draft).fd, to), (output) => {
        // A volume that keeps no modes refuses, and has no secrets either.
        sys.setAttributes(output.fd, { mode: OWNER_ONLY });
        fill(output);
      });
      keepAttributes(from, draft, file, ["mode", "ownership", "timestamps", "xattr"]);
      checkFile(sys.rename(draft, to), to);
    });
    if (!options.keep) checkFile(sys.unlink(from), from);
    return true;
  }

  function unpackedName(path: string): string {
    const name = basename(path).toLowerCase();
    const [ending, instead] = [[suffix.toLowerCase(), ""], ...Object.entries(ENDINGS)]
      .find(([ending]) => name.endsWith(ending!) && name !== ending) ?? [];
    return ending ? path.slice(0, -ending.length) + instead : path;
  }

  function pass(reason: string, outcome = WARNED): false {
    if (!options.quiet) warn(`${reason}: passed over`);
    status ||= outcome;
    return false;
  }
});

interface Sizes {
  packed: number;
  plain: number;
  overhead: number;
}

function ratio({ packed, plain, overhead }: Sizes): string {
  return `${(plain && 100 * (plain - packed + overhead) / plain).toFixed(1)}%`;
}

function printSizes(sizes: Sizes, name: string): void {
  printRow(`${sizes.packed}`, `${sizes.plain}`, ratio(sizes), shownName(name));
}

function printRow(packed: string, plain: string, ratio: string, name: string): void {
  print(
    `${packed.padStart(SIZE_WIDTH)} ${plain.padStart(SIZE_WIDTH)} ${ratio.padStart(6)} ${name}`,
  );
}
