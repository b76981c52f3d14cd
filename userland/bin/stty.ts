/** `stty`. A terminal here has four bits, and several of POSIX's names may stand for one. */
import { Control, Mode, Terminal } from "../../kernel/abi/syscalls.ts";
import { openFile } from "../lib/files/files.ts";
import { checkFile, Failure, UsageError } from "../lib/program/errors.ts";
import { plainArguments } from "../lib/program/options.ts";
import { main } from "../lib/program/program.ts";
import { print } from "../lib/streams/writer.ts";
import * as sys from "../lib/sys.ts";
import { terminalSize } from "../lib/terminal/terminal.ts";

const { TEXT, LINES, ECHO, SIGNALS, COOKED } = Terminal;
const BITS = new Map<string, number>([
  ["icrnl", TEXT],
  ["opost", TEXT],
  ["onlcr", TEXT],
  ["isig", SIGNALS],
  ["icanon", LINES],
  ["echo", ECHO],
]);
/** Names for several bits. Those of `OPPOSITES` turn their bits off. */
const GROUPS = new Map([["sane", COOKED], ["cooked", COOKED & ~ECHO]]);
const OPPOSITES = new Map([["raw", COOKED & ~ECHO], ["cbreak", LINES], ["nl", TEXT]]);
/** What is always so. Asking for it is no mistake. */
const FIXED = "cs8 -parenb -cstopb cread -istrip -inlcr -igncr -ixon -ixoff -iexten echoe echok";
const KEYS = new Map(
  Object.entries({
    intr: "^C",
    erase: "^?",
    kill: "^U",
    eof: "^D",
    werase: "^W",
    min: "1",
    time: "0",
  }),
);

main(() => {
  const args = plainArguments({
    summary: "Show or change a terminal's mode",
    operands: "[-F DEVICE] [-a | -g | size | SETTING...]",
    notes: `It works on standard input, or on DEVICE. -a shows all, and -g shows the mode as one \
SETTING that brings it back. A - before a setting turns it off.
  echo          show what is typed
  icanon        read and edit a line at a time; -icanon is cbreak
  isig          Ctrl+C interrupts
  icrnl, opost  Enter reads as a newline, which also returns the carriage
  cooked        all but echo; -cooked is raw
  sane          all`,
  }).flatMap((arg) => /^(-F|--file)=?(.+)/s.exec(arg)?.slice(1) ?? arg);
  const at = args.findIndex((arg) => arg === "-F" || arg === "--file");
  const device = at < 0 ? undefined : args.splice(at, 2)[1] ?? "";
  const fd = device === undefined ? 0 : openFile(device, Mode.READ);
  const name = device ?? "standard input";
  const before = checkFile(sys.control(fd, Control.GET_TERMINAL), name);
  const { rows, columns } = terminalSize(fd) ?? { rows: 0, columns: 0 };
  if (args.length === 0) print(describe(before));
  let mode = before;
  for (let word; (word = args.shift()) !== undefined;) {
    if (word === "-g" || word === "--save") print(`${mode.toString(16)}:`);
    else if (word === "size") print(`${rows} ${columns}`);
    else if (word === "-a" || word === "--all") {
      print(`rows ${rows}; columns ${columns};`);
      print(Array.from(KEYS, ([key, value]) => `${key} = ${value};`).join(" "));
      print(`${FIXED}\n${describe(mode)}`);
    } else if (!KEYS.has(word)) mode = apply(word, mode);
    else if (args.shift()?.toUpperCase() !== KEYS.get(word)) {
      throw new Failure(`${word} is always ${KEYS.get(word)}`);
    }
  }
  if (mode !== before) checkFile(sys.control(fd, Control.SET_TERMINAL, mode), name);
});

function describe(mode: number): string {
  return Array.from(BITS, ([name, bit]) => mode & bit ? name : `-${name}`).join(" ");
}

function apply(setting: string, mode: number): number {
  if (/^[\da-f]:$/.test(setting)) return parseInt(setting, 16);
  if (FIXED.split(" ").includes(setting)) return mode;
  const name = setting.replace(/^-/, "");
  const bits = BITS.get(name) ?? GROUPS.get(name) ?? OPPOSITES.get(name);
  if (bits === undefined) throw new UsageError(`'${setting}' is no setting of this terminal`);
  return (name === setting) === OPPOSITES.has(name) ? mode & ~bits : mode | bits;
}
