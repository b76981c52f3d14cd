/**
 * `test`, for the program and for the shell's built-in.
 *
 * POSIX settles what up to four arguments mean by their number alone, so `test ! = x` compares two
 * strings. Only longer expressions are parsed by precedence.
 */
import { FileKind, makeStat, type Stat } from "../../../kernel/abi/stat.ts";
import { textSize } from "../../../kernel/abi/text.ts";
import { Failure } from "../program/errors.ts";
import { isSameFile } from "../files/files.ts";
import { compareNames } from "../files/path.ts";
import * as sys from "../sys.ts";
import { isTerminal } from "../streams/writer.ts";

const ANY_EXECUTE = 0o111;
const SET_USER = 0o4000;
const SET_GROUP = 0o2000;
const STICKY = 0o1000;
/** The system's one user, and that user's group. */
const ROOT = 0;

/** What to ask the kernel about for a path. The shell has descriptors of its own for `/dev/fd/N`. */
export type FileFor = (path: string) => string | number;

/** Each is about a file that exists. Permissions are not enforced, so any may be read and written. */
const FILE_TESTS = new Map<string, (file: Stat) => unknown>(Object.entries({
  "-e": () => true,
  "-r": () => true,
  "-w": () => true,
  "-x": ({ mode }: Stat) => mode & ANY_EXECUTE,
  "-u": ({ mode }: Stat) => mode & SET_USER,
  "-g": ({ mode }: Stat) => mode & SET_GROUP,
  "-k": ({ mode }: Stat) => mode & STICKY,
  "-s": ({ size }: Stat) => size,
  "-O": ({ uid }: Stat) => uid === ROOT,
  "-G": ({ gid }: Stat) => gid === ROOT,
  "-N": ({ modified, accessed }: Stat) => modified > accessed,
  "-f": ({ kind }: Stat) => kind === FileKind.FILE,
  "-d": ({ kind }: Stat) => kind === FileKind.DIRECTORY,
  "-b": ({ kind }: Stat) => kind === FileKind.BLOCK_DEVICE,
  "-c": ({ kind }: Stat) => kind === FileKind.CHAR_DEVICE,
  "-p": ({ kind }: Stat) => kind === FileKind.PIPE,
  "-S": ({ kind }: Stat) => kind === FileKind.SOCKET,
  "-h": ({ kind }: Stat) => kind === FileKind.SYMLINK,
  "-L": ({ kind }: Stat) => kind === FileKind.SYMLINK,
}));

type Comparison = (a: string, b: string, fileFor: FileFor) => boolean;

const BINARY = new Map<string | undefined, Comparison>([
  ["=", (a, b) => a === b],
  ["==", (a, b) => a === b],
  ["!=", (a, b) => a !== b],
  ["<", (a, b) => compareNames(a, b) < 0],
  [">", (a, b) => compareNames(a, b) > 0],
  ["-eq", (a, b) => integer(a) === integer(b)],
  ["-ne", (a, b) => integer(a) !== integer(b)],
  ["-lt", (a, b) => integer(a) < integer(b)],
  ["-le", (a, b) => integer(a) <= integer(b)],
  ["-gt", (a, b) => integer(a) > integer(b)],
  ["-ge", (a, b) => integer(a) >= integer(b)],
  ["-nt", (a, b, fileFor) => modified(fileFor(a)) > modified(fileFor(b))],
  ["-ot", (a, b, fileFor) => modified(fileFor(a)) < modified(fileFor(b))],
  ["-ef", (a, b, fileFor) => {
    const [first, second] = [look(fileFor(a)), look(fileFor(b))];
    return first !== undefined && second !== undefined && isSameFile(first, second);
  }],
]);

/** Whether an expression is true. One that makes no sense is a `Failure`, for status 2. */
export function evaluateTest(args: string[], fileFor: FileFor = (path) => path): boolean {
  if (args.length <= 1) return Boolean(args[0]);
  if (args.length === 3) {
    const compare = BINARY.get(args[1]);
    if (compare) return compare(args[0]!, args[2]!, fileFor);
    if (args[1] === "-a") return args[0] !== "" && args[2] !== "";
    if (args[1] === "-o") return args[0] !== "" || args[2] !== "";
  }
  if (args.length <= 4) {
    if (args[0] === "!") return !evaluateTest(args.slice(1), fileFor);
    const isGrouped = args.length > 2 && args[0] === "(" && args.at(-1) === ")";
    if (isGrouped) return evaluateTest(args.slice(1, -1), fileFor);
  }
  const rest = args.toReversed();
  const result = either(rest, fileFor);
  if (rest.length > 0) throw new Failure(`'${rest.pop()}': unexpected operator`);
  return result;
}

/** The same for the arguments of `[`, which end in `]`. */
export function evaluateBracket(args: string[], fileFor?: FileFor): boolean {
  if (args.at(-1) !== "]") throw new Failure("missing ]");
  return evaluateTest(args.slice(0, -1), fileFor);
}

/** `rest` has the next word last. */
function either(rest: string[], fileFor: FileFor): boolean {
  let result = both(rest, fileFor);
  while (accept(rest, "-o")) result = both(rest, fileFor) || result;
  return result;
}

function both(rest: string[], fileFor: FileFor): boolean {
  let result = primary(rest, fileFor);
  while (accept(rest, "-a")) result = primary(rest, fileFor) && result;
  return result;
}

function primary(rest: string[], fileFor: FileFor): boolean {
  const word = operand(rest, rest.at(-3));
  if (word === undefined) throw new Failure("argument expected");
  if (rest.length >= 2 && BINARY.has(rest.at(-1))) {
    const operator = rest.pop();
    return BINARY.get(operator)!(word, operand(rest, operator)!, fileFor);
  }
  if (rest.length === 0) return word !== "";
  if (word === "!") return !primary(rest, fileFor);
  if (word === "(") {
    const result = either(rest, fileFor);
    if (!accept(rest, ")")) throw new Failure("')' expected");
    return result;
  }
  if (word === "-n" || word === "-z") return (rest.pop() === "") === (word === "-z");
  if (word === "-t") {
    const fd = integer(rest.pop()!);
    const file = fileFor(`/dev/fd/${fd}`);
    return isTerminal(typeof file === "number" ? file : Number(fd));
  }
  const holds = FILE_TESTS.get(word);
  if (!holds) return word !== "";
  const file = look(fileFor(rest.pop()!), word !== "-h" && word !== "-L");
  return file !== undefined && Boolean(holds(file));
}

/** The next word. Beside an operator for numbers, `-l STRING` is that string's length. */
function operand(rest: string[], operator = ""): string | undefined {
  const isLength = rest.length > 1 && rest.at(-1) === "-l" && /^-(eq|ne|[lg][te])$/.test(operator);
  return isLength ? String(textSize(rest.splice(-2)[0]!)) : rest.pop();
}

function accept(rest: string[], word: string): boolean {
  return rest.at(-1) === word && rest.pop() === word;
}

/** Each value has one form, so that `===` can compare two. */
function integer(text: string): number | bigint {
  const small = Number(text) | 0;
  if (`${small}` === text) return small;
  if (!/^\s*[-+]?\d+\s*$/.test(text)) throw new Failure(`'${text}': not a whole number`);
  return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
}

function look(file: string | number, follow = true): Stat | undefined {
  const found = makeStat();
  return sys.stat(file, found, follow) === 0 ? found : undefined;
}

/** A file that is missing is older than any other. */
function modified(file: string | number): bigint | number {
  return look(file)?.modified ?? -Infinity;
}
