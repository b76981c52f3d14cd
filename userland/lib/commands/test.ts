/**
 * `test`, for the program and for the shell's built-in.
 *
 * POSIX settles what up to four arguments mean by their number alone, so `test ! = x` compares two
 * strings. Only longer expressions are parsed by precedence.
 */
import { FileKind, makeStat, type Stat } from "../../../kernel/abi/stat.ts";
import { Failure } from "../program/errors.ts";
import { isSameFile } from "../files/files.ts";
import { compareNames } from "../files/path.ts";
import * as sys from "../sys.ts";
import { isTerminal } from "../streams/writer.ts";

const ANY_EXECUTE = 0o111;
const SET_USER = 0o4000;
const SET_GROUP = 0o2000;
const STICKY = 0o1000;

const UNARY: Record<string, (operand: string) => boolean> = {
  "-n": (text) => text !== "",
  "-z": (text) => text === "",
  "-t": (fd) => isTerminal(Number(integer(fd))),
  // Permissions are not enforced, so whatever exists may be read and written.
  "-e": (path) => look(path) !== undefined,
  "-r": (path) => look(path) !== undefined,
  "-w": (path) => look(path) !== undefined,
  "-x": (path) => hasMode(path, ANY_EXECUTE),
  "-u": (path) => hasMode(path, SET_USER),
  "-g": (path) => hasMode(path, SET_GROUP),
  "-k": (path) => hasMode(path, STICKY),
  "-s": (path) => Boolean(look(path)?.size),
  "-f": (path) => look(path)?.kind === FileKind.FILE,
  "-d": (path) => look(path)?.kind === FileKind.DIRECTORY,
  "-b": (path) => look(path)?.kind === FileKind.BLOCK_DEVICE,
  "-c": (path) => look(path)?.kind === FileKind.CHAR_DEVICE,
  "-p": (path) => look(path)?.kind === FileKind.PIPE,
  "-S": (path) => look(path)?.kind === FileKind.SOCKET,
  "-h": (path) => look(path, false)?.kind === FileKind.SYMLINK,
  "-L": (path) => look(path, false)?.kind === FileKind.SYMLINK,
};

const BINARY: Record<string, (a: string, b: string) => boolean> = {
  "=": (a, b) => a === b,
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => compareNames(a, b) < 0,
  ">": (a, b) => compareNames(a, b) > 0,
  "-eq": (a, b) => integer(a) === integer(b),
  "-ne": (a, b) => integer(a) !== integer(b),
  "-lt": (a, b) => integer(a) < integer(b),
  "-le": (a, b) => integer(a) <= integer(b),
  "-gt": (a, b) => integer(a) > integer(b),
  "-ge": (a, b) => integer(a) >= integer(b),
  "-nt": (a, b) => modified(a) > modified(b),
  "-ot": (a, b) => modified(a) < modified(b),
  "-ef": (a, b) => {
    const [first, second] = [look(a), look(b)];
    return first !== undefined && second !== undefined && isSameFile(first, second);
  },
};

/** Whether an expression is true. One that makes no sense is a `Failure`, for status 2. */
export function evaluateTest(args: string[]): boolean {
  const [first = "", second = "", third = ""] = args;
  if (args.length <= 1) return first !== "";
  if (args.length === 3) {
    if (Object.hasOwn(BINARY, second)) return BINARY[second]!(first, third);
    if (second === "-a") return first !== "" && third !== "";
    if (second === "-o") return first !== "" || third !== "";
  }
  if (args.length <= 4) {
    if (first === "!") return !evaluateTest(args.slice(1));
    if (first === "(" && args.at(-1) === ")") return evaluateTest(args.slice(1, -1));
  }
  const rest = [...args];
  const result = either(rest);
  if (rest.length > 0) throw new Failure(`'${rest[0]}': unexpected operator`);
  return result;
}

function either(rest: string[]): boolean {
  let result = both(rest);
  while (accept(rest, "-o")) result = both(rest) || result;
  return result;
}

function both(rest: string[]): boolean {
  let result = primary(rest);
  while (accept(rest, "-a")) result = primary(rest) && result;
  return result;
}

function primary(rest: string[]): boolean {
  const word = rest.shift();
  if (word === undefined) throw new Failure("argument expected");
  if (rest.length >= 2 && Object.hasOwn(BINARY, rest[0]!)) {
    return BINARY[rest.shift()!]!(word, rest.shift()!);
  }
  if (word === "!") return !primary(rest);
  if (word === "(") {
    const result = either(rest);
    if (!accept(rest, ")")) throw new Failure("')' expected");
    return result;
  }
  return rest.length > 0 && Object.hasOwn(UNARY, word) ? UNARY[word]!(rest.shift()!) : word !== "";
}

function accept(rest: string[], word: string): boolean {
  return rest[0] === word && rest.shift() === word;
}

function integer(text: string): bigint {
  if (!/^\s*[-+]?\d+\s*$/.test(text)) throw new Failure(`'${text}': not a whole number`);
  return BigInt(text);
}

function look(path: string, follow = true): Stat | undefined {
  const found = makeStat();
  return sys.stat(path, found, follow) === 0 ? found : undefined;
}

function hasMode(path: string, bits: number): boolean {
  return ((look(path)?.mode ?? 0) & bits) !== 0;
}

/** A file that is missing is older than any other. */
function modified(path: string): bigint | number {
  return look(path)?.modified ?? -Infinity;
}
