/** A system call as `strace` and a trace file show it. */
import { Control, Mode, Syscall, Whence } from "../abi/syscalls.ts";
import { decodeText, printable } from "../abi/text.ts";
import type { Call } from "./call.ts";

const BYTES_SHOWN = 32;

type Show = (call: Call) => unknown[];

const paths: Show = ({ text }) => text.split("\0").map(quote);
const file: Show = (call) => call.text ? paths(call) : [call.a];

/** A call that is not here shows its path, if it has one. */
const ARGUMENTS: Partial<Record<Syscall, Show>> = {
  [Syscall.LOADED]: ({ a }) => [a],
  [Syscall.EXIT]: ({ a }) => [a],
  [Syscall.WAIT]: ({ a }) => [a],
  [Syscall.KILL]: ({ a, b }) => [a, b],
  [Syscall.SLEEP]: ({ a }) => [a],
  [Syscall.CLOCK]: ({ a }) => [a],
  [Syscall.CATCH]: ({ a }) => [a],
  [Syscall.OPEN]: (call) => [...paths(call), modeNames(call.a)],
  [Syscall.CLOSE]: ({ a }) => [a],
  [Syscall.READ]: (call) => transfer(call, call.returned),
  [Syscall.WRITE]: (call) => transfer(call, call.data.length),
  [Syscall.SEEK]: ({ a, b, c }) => [a, b, Whence[c] ?? c],
  [Syscall.CONTROL]: ({ a, b, c }) => [a, Control[b] ?? b, c],
  [Syscall.DUP]: ({ a, b }) => [a, b],
  [Syscall.COPY]: ({ a, b }) => [a, b],
  [Syscall.POLL]: ({ a }) => [a],
  [Syscall.STAT]: file,
  [Syscall.SET_ATTRIBUTES]: file,
  [Syscall.TRUNCATE]: (call) => [...file(call), call.b],
  [Syscall.SPACE]: file,
  [Syscall.READDIR]: ({ a, b }) => [a, b],
  [Syscall.SYNC]: ({ a }) => [a],
};

/** The name and arguments of a call that has finished. */
export function describeCall(call: Call): string {
  const name = Syscall[call.type]?.toLowerCase() ?? `call_${call.type}`;
  const shown = ARGUMENTS[call.type]?.(call) ?? (call.text ? paths(call) : []);
  return `${name}(${shown.join(", ")})`;
}

function transfer(call: Call, moved: number): unknown[] {
  const { a: fd, b: position, data } = call;
  return [fd, sample(call, moved), data.length, ...position < 0 ? [] : [`at ${position}`]];
}

function sample({ data }: Call, length: number): string {
  const text = quote(decodeText(data, 0, Math.min(length, BYTES_SHOWN)));
  return length > BYTES_SHOWN ? `${text}...` : text;
}

function quote(text: string): string {
  return `"${printable(text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n"))}"`;
}

function modeNames(mode: number): string {
  const names = Object.entries(Mode).filter(([, bit]) => typeof bit === "number" && mode & bit);
  return names.map(([name]) => name).join("|") || String(mode);
}
