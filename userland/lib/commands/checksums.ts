/**
 * What `md5sum`, `sha256sum` and their kin share: printing checksums, and checking lists of them.
 *
 * A line that starts with a backslash has `\n`, `\r` or `\\` escaped in its name.
 */
import { statIfExists } from "../files/files.ts";
import { shownName } from "../files/names.ts";
import { expandEscapes } from "../format/escapes.ts";
import { Failure, UsageError } from "../program/errors.ts";
import { type Arguments, lastGiven } from "../program/options.ts";
import { attempt, warn } from "../program/program.ts";
import { eachInput } from "../streams/inputs.ts";
import { type Reader, withInput } from "../streams/reader.ts";
import { decodeSavedText } from "../streams/saved_text.ts";
import { print, stdout } from "../streams/writer.ts";

/** A hash function, as `@noble/hashes` has them. */
export interface Hash {
  outputLen: number;
  create(): { update(bytes: Uint8Array): unknown; digest(): Uint8Array };
}

/** The options that all have. */
export const CHECKSUM_OPTIONS = {
  binary: ["b", "put a * before each name"],
  text: ["t", "do not, which is usual"],
  tag: ["", "print lines such as MD5 (NAME) = SUM"],
  zero: ["z", "end each line with a NUL, and escape nothing"],
  check: ["c", "read lists of checksums, and check the files that they name"],
  ignoreMissing: ["", "with -c, pass over files that are not there"],
  quiet: ["", "with -c, print only the failures"],
  status: ["", "with -c, print nothing"],
  strict: ["", "with -c, fail at a line that is no checksum"],
  warn: ["w", "with -c, report such lines, which is usual"],
} as const;

type Call = Arguments<typeof CHECKSUM_OPTIONS>;

const ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\\": "\\\\" };
const TAGGED = /^\s*(?<escaped>\\?)(?<tag>\w+) ?\((?<name>.*)\) ?= ?(?<sum>[\da-f]+)$/is;
const PLAIN = /^\s*(?<escaped>\\?)(?<sum>[\da-f]+)[ \t][ *]?(?<name>.+)/is;

/** Does what a call asks. `hashes` go by their tags, and the first is the usual one. */
export function checksums(call: Call, hashes: Record<string, Hash>): number {
  const { options, operands, given } = call;
  const misplaced = options.check
    ? lastGiven(given, "binary", "text", "tag", "zero")
    : lastGiven(given, "ignoreMissing", "quiet", "status", "strict", "warn");
  if (misplaced) {
    throw new UsageError(`an option makes no sense ${options.check ? "with" : "without"} -c`);
  }
  const [tag, hash] = Object.entries(hashes)[0]!;
  const mark = lastGiven(given, "binary", "text") === "binary" ? "*" : " ";
  let allMatch = true;
  const allRead = eachInput(operands, (input, path) => {
    if (options.check) return allMatch = checkList(input, call, hashes) && allMatch;
    const name = options.zero ? path : path.replace(/[\n\r\\]/g, (unit) => ESCAPES[unit]!);
    const [sum, shown] = [digest(hash, input), shownName(name)];
    const line = options.tag ? `${tag} (${shown}) = ${sum}` : `${sum} ${mark}${shown}`;
    stdout.write((name === path ? "" : "\\") + line + (options.zero ? "\0" : "\n"));
  });
  return Number(!allRead || !allMatch);
}

function digest(hash: Hash, input: Reader): string {
  const state = hash.create();
  for (const chunk of input.chunks()) state.update(chunk);
  return Array.from(state.digest(), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

function checkList(list: Reader, { options, given }: Call, hashes: Record<string, Hash>): boolean {
  const manner = lastGiven(given, "quiet", "status", "warn");
  let [checked, wrong, unreadable] = [0, 0, 0];
  decodeSavedText(list.readAll()).split("\n").forEach((line, i) => {
    if (/^\s*(#|$)/.test(line)) return;
    const { escaped, tag, sum, name = "" } = (TAGGED.exec(line) ?? PLAIN.exec(line))?.groups ?? {};
    const hash = hashes[tag ?? Object.keys(hashes)[0]!];
    if (!hash || sum?.length !== hash.outputLen * 2) {
      if (manner !== "status") warn(`${list.name}:${i + 1}: not a checksum and a name`);
      return unreadable++;
    }
    const path = escaped ? expandEscapes(name, false).text : name;
    if (options.ignoreMissing && path !== "-" && !statIfExists(path)) return;
    let verdict = "FAILED open or read";
    attempt(() => {
      const found = withInput(path, (file) => digest(hash, file));
      verdict = found === sum.toLowerCase() ? "OK" : "FAILED";
    });
    checked++;
    if (verdict !== "OK") wrong++;
    if (manner === "status" || manner === "quiet" && verdict === "OK") return;
    print(`${shownName(path.includes("\n") ? `\\${name}` : path)}: ${verdict}`);
  });
  if (checked === 0) throw new Failure(`${list.name}: no checksums found to check`);
  if (wrong > 0 && manner !== "status") {
    warn(`${list.name}: ${wrong} of ${checked} files did not match`);
  }
  return wrong === 0 && !(options.strict && unreadable > 0);
}
